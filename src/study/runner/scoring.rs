//! A block of draws: what each run's sequence costs on them, and the references.

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

use anyhow::{Context, Result};

use crate::model::{Halt, Sequence, Stop};
use crate::plan::{Plan, Reference, RunId};
use crate::solvers::reference::Hindsight;
use crate::store::{Perturbation, Score, ScoreKind, StoredInstance};

/// The answer of a successful run.
pub(super) struct RunSequence {
    pub run_id: RunId,
    pub sequence: Sequence,
}

pub(super) struct ScoreTask {
    pub instance: Arc<StoredInstance>,
    pub sequences: Arc<[RunSequence]>,
    pub perturbations: Vec<Perturbation>,
    /// What the study already has, by draw.
    pub stored: HashSet<(i64, ScoreKind)>,
}

pub(super) struct Scored {
    pub n: usize,
    pub scores: Vec<Score>,
    /// Why some reference could not be computed.
    pub obstacle: Option<String>,
}

/// One of a draw's results, with what it is computed from.
#[derive(Clone, Copy)]
pub(super) enum Wanted<'a> {
    Shared(Reference),
    Cost(&'a RunSequence),
    Warm(&'a RunSequence),
}

impl<'a> Wanted<'a> {
    pub fn kind(self) -> ScoreKind {
        match self {
            Self::Shared(reference) => ScoreKind::Shared(reference),
            Self::Cost(run) => ScoreKind::Cost(run.run_id),
            Self::Warm(run) => ScoreKind::Warm(run.run_id),
        }
    }

    pub fn is_reference(self) -> bool {
        !matches!(self, Self::Cost(_))
    }

    /// The sequence whose cost on the draw is the result.
    pub fn sequence(self, hindsight: &mut Hindsight<'_>) -> Result<Cow<'a, Sequence>, Halt> {
        Ok(match self {
            Self::Shared(Reference::Optimum) => Cow::Owned(hindsight.optimum()?.clone()),
            Self::Shared(Reference::Best) => Cow::Owned(hindsight.best()?),
            Self::Shared(_) => Cow::Owned(hindsight.cold()?),
            Self::Cost(run) => Cow::Borrowed(&run.sequence),
            Self::Warm(run) => Cow::Owned(hindsight.warm(&run.sequence)?),
        })
    }
}

/// Every result that one draw should have.
pub(super) fn wanted<'a>(
    plan: &'a Plan,
    runs: &'a [RunSequence],
) -> impl Iterator<Item = Wanted<'a>> {
    let shared = plan
        .references
        .iter()
        .copied()
        .filter(|&reference| reference != Reference::Warm);
    let warm = if plan.has(Reference::Warm) { runs } else { &[] };

    shared
        .map(Wanted::Shared)
        .chain(runs.iter().map(Wanted::Cost))
        .chain(warm.iter().map(Wanted::Warm))
}

/// After an interruption, the draws that were finished.
pub(super) fn score(task: &ScoreTask, plan: &Plan, stop: &Stop) -> Result<Scored> {
    let named = &task.instance.named;
    let mut scored = Scored {
        n: named.instance.n(),
        scores: Vec::new(),
        obstacle: None,
    };

    for perturbation in &task.perturbations {
        let draw = perturbation.draw;
        let damaged = || format!("draw {draw} of {} is damaged; restore a backup", named.name);
        let instance = named
            .instance
            .perturbed_by_json(&perturbation.durations)
            .with_context(damaged)?;
        let mut hindsight = Hindsight::new(&instance, plan.objective, &plan.reference_search, stop);
        let finished = scored.scores.len();

        for wanted in wanted(plan, &task.sequences) {
            if task.stored.contains(&(draw, wanted.kind())) {
                continue;
            }
            match wanted.sequence(&mut hindsight) {
                Ok(sequence) => scored.scores.push(Score {
                    instance_id: perturbation.instance_id,
                    noise_id: perturbation.noise_id,
                    draw,
                    kind: wanted.kind(),
                    cost: plan.objective.cost(&instance, &sequence),
                    late_jobs: (!wanted.is_reference()).then(|| instance.late_jobs(&sequence)),
                    sequence: wanted.is_reference().then(|| sequence.to_json()),
                }),
                Err(Halt::TooLarge(why)) => {
                    scored.obstacle = Some(format!("{}, draw {draw}: {why}", named.name));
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
