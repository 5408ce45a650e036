//! Keeps a small population of good schedules, and starts each tabu search from a blend of two of them.

use std::ops::Range;

use rand::RngExt;

use super::graph::StepGraph;
use super::snapshot::Snapshot;
use super::tabu::PathSearch;
use crate::model::{Halt, Objective, Schedule, Shop};
use crate::solvers::shop::task::{SearchTask, below};

/// The work budget at effort 1 for an instance of `REFERENCE_STEPS` steps. It takes under a second.
const WORK_PER_UNIT: f64 = 3.5e8;
const REFERENCE_STEPS: usize = 80;
/// The size of flexible shop that gets the standard budget. It is smaller because machine choices add difficulty.
const REFERENCE_FLEXIBLE_STEPS: usize = 50;

/// The size of the population. A larger one does not pay off within a budget of a second.
const MEMBERS: usize = 6;
/// A tabu search stops after the iteration budget divided by this passes without an improvement.
const PATIENCE_DIVISOR: usize = 200;
const MIN_PATIENCE_PER_STEP: usize = 3;
/// The weight of a random schedule in the starts that fill the population, which keeps its members diverse.
const RANDOM_SHARE: f64 = 0.8;
/// The range of the blending weight between two members. A start closer to one would converge back to it.
const MIDWAY: Range<f64> = 0.3..0.7;

pub(in crate::solvers::shop) fn serves(task: &SearchTask<'_>) -> bool {
    matches!(task.instance.shop(), Shop::Job | Shop::Flexible)
        && task.objective == Objective::Makespan
        && !task.instance.has_setups()
        && task.scenario.outages.is_none()
}

pub(in crate::solvers::shop) fn improve(
    task: &mut SearchTask<'_>,
    start: &Schedule,
) -> Result<Schedule, Halt> {
    let instance = task.instance;
    let mut search = PathSearch::new(StepGraph::new(instance, task.scenario));
    let mut best = Snapshot::of(instance, start);
    search.graph.load(&best);

    let reference_steps = match instance.shop() {
        Shop::Flexible => REFERENCE_FLEXIBLE_STEPS,
        _ => REFERENCE_STEPS,
    };
    let iterations =
        (task.budget(WORK_PER_UNIT, reference_steps) / search.work_per_iteration()) as usize;
    let last_iteration = task.iterations + iterations;
    let patience = (iterations / PATIENCE_DIVISOR).max(MIN_PATIENCE_PER_STEP * best.order.len());

    let mut members: Vec<Snapshot> = Vec::new();
    loop {
        let found = search.run(task, patience, last_iteration)?;
        if found.makespan < best.makespan {
            best = found.clone();
        }
        if task.iterations >= last_iteration || i128::from(best.makespan) <= task.floor {
            return Ok(best.schedule(instance));
        }
        admit(&mut members, found);

        let random = &mut task.random;
        let one = below(members.len(), random);
        let next = if members.len() < MEMBERS {
            members[one].blend(&Snapshot::random(instance, random), RANDOM_SHARE, random)
        } else {
            let other = (one + 1 + below(members.len() - 1, random)) % members.len();
            members[one].blend(&members[other], random.random_range(MIDWAY), random)
        };
        search.graph.load(&next);
    }
}

/// Adds a schedule to the population, replacing a member of equal makespan (a likely duplicate) or else the worst.
fn admit(members: &mut Vec<Snapshot>, found: Snapshot) {
    if let Some(duplicate) = members
        .iter_mut()
        .find(|member| member.makespan == found.makespan)
    {
        *duplicate = found;
        return;
    }
    let rank = members.partition_point(|member| member.makespan < found.makespan);
    members.insert(rank, found);
    members.truncate(MEMBERS);
}
