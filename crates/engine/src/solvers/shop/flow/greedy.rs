//! Iterated greedy search (Ruiz and Stützle 2007): removes a few jobs, and reinserts each at its best position.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::lanes::{Reinserter, reinserter};
use super::line::FlowLine;
use crate::model::{Halt, Sequence};
use crate::solvers::shop::task::{SearchTask, below};

/// The number of jobs removed in each round. It and the temperature below are Ruiz and Stützle's calibrated values.
const REMOVED_JOBS: usize = 4;
const TEMPERATURE: f64 = 0.04;
/// The work that is counted for one insertion, for each step of the instance.
const WORK_PER_STEP: f64 = 0.8;

pub(super) fn search(
    task: &mut SearchTask<'_>,
    mut line: FlowLine<'_>,
    start: &Sequence,
    budget: f64,
) -> Result<Sequence, Halt> {
    let durations = &task.scenario.durations;
    let steps = durations.len() as f64;
    let temperature = TEMPERATURE * durations.iter().sum::<i64>() as f64 / steps;
    let last_iteration = task.iterations + (budget / (WORK_PER_STEP * steps)) as usize;
    let mut lanes = reinserter(durations, task.instance.machines(), task.level);

    let mut current = start.order().to_vec();
    let mut makespan = task.cost(&start.clone().into()) as i64;
    let mut best = current.clone();
    let mut least = makespan;

    while task.iterations < last_iteration && i128::from(least) > task.floor {
        let mut order = current.clone();
        let removed: Vec<usize> = (0..REMOVED_JOBS.min(order.len()))
            .map(|_| order.remove(below(order.len(), &mut task.random)))
            .collect();
        let mut value = makespan;
        for job in removed {
            value = line.insert(&mut order, job);
            task.iterations += 1;
        }
        let value = descend(task, &mut *lanes, &mut order, value, last_iteration)?;

        if value < least {
            least = value;
            best.clone_from(&order);
            task.record(least as f64);
        }
        if (value - makespan) as f64 <= -temperature * libm::log(task.random.random()) {
            current = order;
            makespan = value;
        }
    }
    Ok(Sequence::from_order(best))
}

/// Reinserts jobs until none has a better position, and returns the makespan. Moves of equal cost are accepted.
fn descend(
    task: &mut SearchTask<'_>,
    lanes: &mut dyn Reinserter,
    order: &mut Vec<usize>,
    mut makespan: i64,
    last_iteration: usize,
) -> Result<i64, Halt> {
    let n = order.len();
    let mut places: Vec<usize> = (0..n).collect();
    places.shuffle(&mut task.random);
    let mut places = places.iter().copied().cycle();

    let mut settled = 0;
    while settled < n && task.iterations < last_iteration {
        task.stop.check()?;
        task.iterations += 1;
        let found = lanes.best_of(order, std::array::from_fn(|_| places.next().unwrap_or(0)));
        settled += found.len();

        let moves = found.into_iter().filter(|it| it.to != it.from);
        if let Some(best) = moves.min_by_key(|it| it.makespan) {
            let job = order.remove(best.from);
            order.insert(best.to, job);
            settled = if best.makespan < makespan { 0 } else { settled };
            makespan = best.makespan;
        }
    }
    Ok(makespan)
}
