//! A simple, slow evaluator that follows the definitions, against which the fast one is tested and timed.

use super::objective::Objective;
use crate::model::instance::general::Instance;
use crate::model::scenario::outages::Outage;
use crate::model::scenario::times::{Execution, Scenario};

/// Returns the start and finish time of each step, or `None` for a step that can never start.
pub fn times(
    instance: &Instance,
    orders: &[Vec<usize>],
    scenario: &Scenario,
) -> Vec<Option<(i64, i64)>> {
    let routing = instance.routing();
    let nominal = (scenario.execution == Execution::Planned)
        .then(|| times(instance, orders, instance.nominal()));
    let mut times: Vec<Option<(i64, i64)>> = vec![None; routing.step_count()];
    let mut positions = vec![0; orders.len()];

    let mut has_moved = true;
    while std::mem::take(&mut has_moved) {
        for (machine, order) in orders.iter().enumerate() {
            while let Some(&step) = order.get(positions[machine]) {
                let job = routing.job_of(step);
                let job_ready = match routing.place_in_job(step) {
                    0 => Some(scenario.releases[job]),
                    _ => times[step - 1].map(|(_, finish)| finish),
                };
                let Some(job_ready) = job_ready else { break };

                let outages = scenario
                    .outages
                    .as_ref()
                    .map_or(&[][..], |it| &it.0[machine]);
                let previous = positions[machine].checked_sub(1).map(|at| order[at]);
                let mut ready = previous.and_then(|it| times[it]).map_or(0, |it| it.1);
                if instance.has_setups() {
                    let setup = scenario.setups[instance.setup_before(machine, previous, step)];
                    ready = after_work(outages, ready, setup);
                }

                let planned = nominal
                    .as_ref()
                    .and_then(|nominal| nominal[step])
                    .map_or(0, |it| it.0);
                let released = scenario.step_releases.get(step).copied().unwrap_or(0);
                let start = when_up(outages, ready.max(job_ready).max(planned).max(released));
                let duration = routing
                    .slot_on(step, machine)
                    .map_or(0, |it| scenario.durations[it]);
                times[step] = Some((start, after_work(outages, start, duration)));
                positions[machine] += 1;
                has_moved = true;
            }
        }
    }
    times
}

fn when_up(outages: &[Outage], mut time: i64) -> i64 {
    for outage in outages {
        if (outage.start..outage.finish).contains(&time) {
            time = outage.finish;
        }
    }
    time
}

fn after_work(outages: &[Outage], mut time: i64, mut left: i64) -> i64 {
    while left > 0 {
        time = when_up(outages, time);
        let next = outages.iter().find(|outage| outage.start > time);
        let done = next.map_or(left, |outage| left.min(outage.start - time));
        time += done;
        left -= done;
    }
    time
}

/// Returns the schedule's cost in ticks, or `None` if the machine orders contain a cycle.
pub fn cost(
    instance: &Instance,
    orders: &[Vec<usize>],
    scenario: &Scenario,
    objective: Objective,
) -> Option<i128> {
    let times = times(instance, orders, scenario);
    let mut terms = Vec::new();
    for (index, job) in instance.jobs().iter().enumerate() {
        let end = i128::from(times[instance.routing().steps_of(index).end - 1]?.1);
        let weight = i128::from(job.w.0);
        let lateness = end - i128::from(scenario.due[index]);
        terms.push(match objective {
            Objective::Late => weight * i128::from(lateness > 0),
            Objective::Tardiness => weight * lateness.max(0),
            Objective::Makespan => end,
            Objective::Completion => weight * end,
            Objective::FlowTime => weight * (end - i128::from(scenario.releases[index])),
            Objective::MaxLateness => lateness,
        });
    }

    match objective {
        Objective::Makespan | Objective::MaxLateness => terms.into_iter().max(),
        _ => Some(terms.into_iter().sum()),
    }
}
