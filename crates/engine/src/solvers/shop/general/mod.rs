//! The search for any shop and objective, in one scenario or over many.

pub(super) mod anneal;
pub(super) mod arrangement;
pub(super) mod risk_objective;
pub(super) mod scenario_evaluator;

use anneal::Annealing;
use risk_objective::RiskObjective;
use scenario_evaluator::ScenarioEvaluator;

use super::task::SearchTask;
use crate::model::{Block, Halt, Schedule};

/// The work budget at effort 1 for an instance of `REFERENCE_STEPS` steps, in step timings. It takes under a second.
pub(super) const WORK_PER_UNIT: f64 = 1.5e8;
pub(super) const REFERENCE_STEPS: usize = 60;
/// The starting temperature, relative to a typical move's delta. It is high enough to escape a rule's schedule.
const TEMPERATURE: f64 = 0.5;

pub(super) fn improve(task: &mut SearchTask<'_>, start: &Schedule) -> Result<Schedule, Halt> {
    let blocks = Block::<f64, 1>::all(&[task.scenario.map(|ticks| ticks as f64)]);
    let mut evaluator = ScenarioEvaluator::new(
        task.instance,
        task.objective,
        RiskObjective::MEAN,
        &blocks,
        task.level,
    );
    let annealing = Annealing {
        work: task.budget(WORK_PER_UNIT, REFERENCE_STEPS),
        temperature: TEMPERATURE,
    };
    annealing.run(task, &mut evaluator, start)
}
