//! Scoring a block of draws: computing the cost of each run's schedule on them, and the reference costs.

use std::collections::HashSet;
use std::sync::Arc;

use anyhow::{Context, Result};
use engine::model::{Evaluator, Halt, Schedule, Stop};
use engine::solvers::reference::Hindsight;

use crate::definition::{InstanceSize, Reference, RunId, StudyDefinition};
use crate::store::{Perturbation, Score, ScoreKind, StoredInstance};

/// The schedule that a successful run returned.
pub(super) struct RunSchedule {
    pub run_id: RunId,
    pub schedule: Schedule,
}

pub(super) struct ScoreTask {
    pub instance: Arc<StoredInstance>,
    pub schedules: Arc<[RunSchedule]>,
    pub perturbations: Vec<Perturbation>,
    /// The results that the study already holds, each as its draw number and kind.
    pub stored: HashSet<(i64, ScoreKind)>,
}

pub(super) struct Scored {
    pub size: InstanceSize,
    pub scores: Vec<Score>,
    /// The reason why a reference could not be computed, if one could not.
    pub reference_error: Option<String>,
}

/// A result to compute on a draw: a reference shared by all runs, a run's cost, or a reference warm-started from
/// a run.
#[derive(Clone, Copy)]
pub(super) enum DrawResult<'a> {
    Shared(Reference),
    Cost(&'a RunSchedule),
    Warm(&'a RunSchedule),
}

impl<'a> DrawResult<'a> {
    pub fn kind(self) -> ScoreKind {
        match self {
            Self::Shared(reference) => ScoreKind::Shared(reference),
            Self::Cost(run) => ScoreKind::Cost(run.run_id),
            Self::Warm(run) => ScoreKind::Warm(run.run_id),
        }
    }

    /// Searches for the schedule of a reference. Returns `None` for a run's cost, which needs no search.
    pub fn search(self, hindsight: &mut Hindsight<'_>) -> Option<Result<Schedule, Halt>> {
        match self {
            Self::Shared(reference) => Some(hindsight.shared(reference)),
            Self::Warm(run) => Some(hindsight.warm(&run.schedule)),
            Self::Cost(_) => None,
        }
    }
}

/// Lists every result that one draw should have.
pub(super) fn wanted<'a>(
    study: &'a StudyDefinition,
    runs: &'a [RunSchedule],
) -> impl Iterator<Item = DrawResult<'a>> {
    let shared = study
        .references
        .iter()
        .copied()
        .filter(|&reference| reference != Reference::Warm);
    let warm = if study.has(Reference::Warm) {
        runs
    } else {
        &[]
    };

    shared
        .map(DrawResult::Shared)
        .chain(runs.iter().map(DrawResult::Cost))
        .chain(warm.iter().map(DrawResult::Warm))
}

/// Computes the missing results of a block of draws. If it is interrupted, it returns those of the finished
/// draws.
pub(super) fn score(task: &ScoreTask, study: &StudyDefinition, stop: &Stop) -> Result<Scored> {
    let named = &task.instance.named;
    let instance = &named.instance;
    let evaluator = |run: &RunSchedule| Evaluator::new(instance, &run.schedule);
    let evaluators: Vec<Evaluator<'_>> = task.schedules.iter().map(evaluator).collect();
    let mut scored = Scored {
        size: InstanceSize::of(instance),
        scores: Vec::new(),
        reference_error: None,
    };

    for perturbation in &task.perturbations {
        let draw = perturbation.draw;
        let damaged = || format!("draw {draw} of {} is damaged; restore a backup", named.name);
        let scenario = perturbation.scenario(instance).with_context(damaged)?;
        let is_missing = |wanted: &DrawResult<'_>| !task.stored.contains(&(draw, wanted.kind()));
        let result = |wanted: DrawResult<'_>, cost: f64| Score {
            instance_id: perturbation.instance_id,
            noise_id: perturbation.noise_id,
            draw,
            kind: wanted.kind(),
            cost,
            late_jobs: None,
            start_deviation: None,
            sequence: None,
        };
        let finished = scored.scores.len();

        for (run, evaluator) in task.schedules.iter().zip(&evaluators) {
            if is_missing(&DrawResult::Cost(run)) {
                let evaluation = evaluator.evaluate(study.objective, &scenario);
                scored.scores.push(Score {
                    late_jobs: Some(evaluation.late_jobs),
                    start_deviation: Some(evaluation.start_deviation),
                    ..result(DrawResult::Cost(run), evaluation.cost)
                });
            }
        }

        let search = &study.reference_search;
        let mut hindsight = Hindsight::new(instance, &scenario, study.objective, search, stop);
        for wanted in wanted(study, &task.schedules).filter(is_missing) {
            match wanted.search(&mut hindsight) {
                None => {}
                Some(Ok(schedule)) => scored.scores.push(Score {
                    sequence: Some(schedule.to_json(instance)),
                    ..result(wanted, hindsight.cost(&schedule))
                }),
                Some(Err(Halt::TooLarge(why))) => {
                    scored.reference_error = Some(format!("{}, draw {draw}: {why}", named.name));
                }
                Some(Err(Halt::Stopped)) => {
                    scored.scores.truncate(finished);
                    return Ok(scored);
                }
            }
        }
    }
    Ok(scored)
}
