//! A block of draws: what each run's sequence costs on them, and the references.

use std::collections::HashSet;
use std::sync::Arc;

use anyhow::{Context, Result};
use fearless_simd::Level;

use crate::problem::{Cost, Halt, Instance, Sequence, Stop};
use crate::solvers::{dp, tabu};
use crate::store::{Perturbation, Plan, Reference, Score, ScoreKind, StoredInstance};

pub(super) struct ScoreTask {
    pub instance: Arc<StoredInstance>,
    /// Of the instance's successful runs, with their ids.
    pub sequences: Arc<[(i64, Sequence)]>,
    pub perturbations: Vec<Perturbation>,
    /// What the study already has, by draw.
    pub stored: HashSet<(i64, ScoreKind)>,
}

pub(super) struct Scored {
    pub n: usize,
    pub scores: Vec<Score>,
    pub obstacle: Option<String>,
}

/// Every result that one draw should have, each with the run's sequence that it starts from.
pub(super) fn kinds<'a>(
    plan: &'a Plan,
    sequences: &'a [(i64, Sequence)],
) -> impl Iterator<Item = (ScoreKind, Option<&'a Sequence>)> {
    let shared = plan
        .references
        .iter()
        .filter(|&&it| it != Reference::Warm)
        .map(|&it| (ScoreKind::Shared(it), None));
    let costs = sequences
        .iter()
        .map(|(id, sequence)| (ScoreKind::Cost(*id), Some(sequence)));
    let warm = sequences
        .iter()
        .filter(|_| plan.has(Reference::Warm))
        .map(|(id, sequence)| (ScoreKind::Warm(*id), Some(sequence)));
    shared.chain(costs).chain(warm)
}

/// The references of one perturbed instance.
pub(super) struct Hindsight<'a> {
    instance: &'a Instance,
    plan: &'a Plan,
    stop: &'a Stop,
    optimum: Option<Result<Sequence, Halt>>,
}

impl<'a> Hindsight<'a> {
    pub fn new(instance: &'a Instance, plan: &'a Plan, stop: &'a Stop) -> Self {
        Self {
            instance,
            plan,
            stop,
            optimum: None,
        }
    }

    fn optimum(&mut self) -> Result<&Sequence, Halt> {
        self.optimum
            .get_or_insert_with(|| dp::solve(self.instance, Level::new(), self.stop))
            .as_ref()
            .map_err(Halt::clone)
    }

    /// The reference's sequence, or `None` for a run's own cost.
    pub fn sequence(
        &mut self,
        kind: ScoreKind,
        start: Option<&Sequence>,
    ) -> Result<Option<Sequence>, Halt> {
        let instance = self.instance;
        match kind {
            ScoreKind::Cost(_) => Ok(None),
            ScoreKind::Shared(Reference::Optimum) => self.optimum().cloned().map(Some),
            ScoreKind::Shared(_) | ScoreKind::Warm(_) => {
                // A search that has reached the optimum can stop, and many do.
                let floor = if dp::is_cheap(instance) {
                    instance.cost(self.optimum()?)
                } else {
                    Cost(0)
                };
                let start = start
                    .cloned()
                    .unwrap_or_else(|| Sequence::natural(instance.n()));
                Ok(Some(
                    tabu::ad(
                        instance,
                        &start,
                        &self.plan.reference_search,
                        floor,
                        Level::new(),
                        self.stop,
                    )?
                    .sequence,
                ))
            }
        }
    }
}

/// After an interruption, the draws that were finished.
pub(super) fn score(task: &ScoreTask, plan: &Plan, stop: &Stop) -> Result<Scored> {
    let named = &task.instance.named;
    let mut scored = Scored {
        n: named.instance.n(),
        scores: Vec::new(),
        obstacle: None,
    };
    for &Perturbation {
        instance_id,
        noise_id,
        draw,
        ref durations,
    } in &task.perturbations
    {
        let instance = named.instance.perturbed_by_json(durations);
        let instance = instance.with_context(|| {
            format!("draw {draw} of {} is damaged; restore a backup", named.name)
        })?;
        let (mut hindsight, finished) =
            (Hindsight::new(&instance, plan, stop), scored.scores.len());
        for (kind, start) in
            kinds(plan, &task.sequences).filter(|(kind, _)| !task.stored.contains(&(draw, *kind)))
        {
            match hindsight.sequence(kind, start) {
                Ok(reference) => {
                    let cost = reference
                        .as_ref()
                        .or(start)
                        .map_or(0.0, |it| instance.in_units(instance.cost(it)));
                    let sequence = reference.map(|it| it.to_json());
                    scored.scores.push(Score {
                        instance_id,
                        noise_id,
                        draw,
                        kind,
                        cost,
                        sequence,
                    });
                }
                Err(Halt::TooLarge(why)) => {
                    scored.obstacle = Some(format!("{}, draw {draw}: {why}", named.name))
                }
                Err(Halt::Stopped) => {
                    scored.scores.truncate(finished);
                    return Ok(scored);
                }
            }
        }
    }
    Ok(scored)
}
