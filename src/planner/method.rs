//! Choosing how a list is planned.

use anyhow::Result;
use engine::model::{DueCost, Instance};
use engine::solvers::Kind;
use import::JobList;

use super::outcome::AssessedPlan;
use super::task::PlanningTask;
use super::{by_machine, whole_shop};

pub(crate) fn schedule(list: JobList, task: &PlanningTask<'_>) -> Result<AssessedPlan> {
    let instance = &list.named.instance;
    let needs_waits = instance.has_releases() && task.algorithm.kind() == Kind::Search;
    let is_apart =
        are_machines_apart(instance) && !list.details.is_stated_shop && task.replanning.is_none();

    match DueCost::of(task.objective).filter(|_| is_apart && !needs_waits) {
        Some(objective) => by_machine::schedule(list, objective, task),
        None => whole_shop::schedule(list, task),
    }
}

/// Whether each job has one step on one machine, and each machine only works through its jobs.
fn are_machines_apart(instance: &Instance) -> bool {
    let routing = instance.routing();
    let is_fixed = routing.step_count() == instance.n()
        && (0..instance.n()).all(|job| routing.operations(job).len() == 1);

    let mut is_used = vec![false; instance.machines()];
    (0..instance.n()).for_each(|job| is_used[routing.operations(job)[0].machine as usize] = true);
    is_fixed && !is_used.contains(&false) && !instance.has_setups() && !instance.has_workplace()
}
