//! How a plan and its alternatives fare on scenarios that no search has seen.

use engine::model::{Evaluator, Schedule, Stream};
use engine::solvers::{Algorithm, Kind};
use engine::uncertainty::{Sampler, Simulation};
use import::JobList;

use super::outcome::{AssessedPlan, Assessment};
use super::task::PlanningTask;

/// Drawing this many takes about a tenth of a second. The limits keep chances good to 0.7% and
/// 0.16%.
const SIMULATED_DURATIONS: usize = 4_000_000;
const FEWEST_SCENARIOS: usize = 5_000;
const MOST_SCENARIOS: usize = 100_000;
const ROUND_SCENARIOS: usize = 1000;

pub(super) const CHOSEN_LABEL: &str = "this order";

/// A plan for every machine by one solver.
pub(super) struct CandidatePlan {
    pub kind: Kind,
    pub label: &'static str,
    pub schedule: Schedule,
}

/// What a table calls the order of `given` or of `edd`.
pub(super) fn rule_label(kind: Kind) -> &'static str {
    match kind {
        Kind::Given => "as in the file",
        _ => "by due date",
    }
}

/// The first candidate is the plan. `promises` has a time for each job, or none at all.
pub(super) fn assess(
    list: JobList,
    task: &PlanningTask<'_>,
    sampler: &Sampler,
    candidates: &[CandidatePlan],
    promises: &[f64],
) -> AssessedPlan {
    let instance = &list.named.instance;
    let scenarios = (SIMULATED_DURATIONS / instance.nominal().durations.len())
        .clamp(FEWEST_SCENARIOS, MOST_SCENARIOS);
    let simulation = Simulation {
        instance,
        objective: task.objective,
        sampler,
        scenarios: scenarios - scenarios % ROUND_SCENARIOS,
    };
    let plans: Vec<Schedule> = candidates.iter().map(|it| it.schedule.clone()).collect();
    let mut random = Stream::Other { purpose: "assess" }.random(task.seed);
    let mut simulated = simulation.run_against(&plans, promises, &mut random);

    let mut assessments = Vec::new();
    for (candidate, simulated) in candidates.iter().zip(&simulated) {
        let evaluator = Evaluator::new(instance, &candidate.schedule);
        assessments.push(Assessment {
            kind: candidate.kind,
            label: candidate.label,
            cost: evaluator.evaluate(task.objective, instance.nominal()).cost,
            expected_cost: simulated.mean,
            standard_error: Some(simulated.standard_error),
            sd_cost: simulated.sd,
            is_sd_exact: false,
            p95_cost: simulated.p95,
        });
    }

    let by_job = simulated.swap_remove(0);
    AssessedPlan {
        objective: task.objective,
        schedule: candidates[0].schedule.clone(),
        late: by_job.late,
        lateness: by_job.tardiness,
        promised: by_job.promised,
        past_promise: by_job.past_promise,
        cost_bound: None,
        lower_bound: None,
        weighs_spread: matches!(task.algorithm, Algorithm::Robust(it) if !it.c.ignores_spread()),
        assessment: assessments.remove(0),
        alternatives: assessments,
        assumption: task.spread.describe(sampler),
        scenarios: simulation.scenarios,
        changes: None,
        warnings: Vec::new(),
        details: list.details,
        named: list.named,
    }
}
