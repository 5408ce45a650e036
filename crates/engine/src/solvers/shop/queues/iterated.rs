//! Iterated local search for one machine with set-ups (after Subramanian and Farias 2017). Such problems have deep
//! local optima, which annealing escapes too slowly.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::exchanges::Exchanges;
use crate::model::{Halt, Objective, Sequence};
use crate::solvers::shop::task::{FastRandom, SearchTask, below};

/// The work budget at effort 1 for an instance of `REFERENCE_JOBS` jobs. It takes under a second.
const WORK_PER_UNIT: f64 = 5.5e8;
const REFERENCE_JOBS: usize = 50;
/// The largest instance for this search. A descent examines about n³/6 moves, so larger ones are annealed.
const MAX_JOBS: usize = 150;

/// The maximum length of each of the three adjacent blocks that a perturbation reorders.
const LONGEST_BLOCK: usize = 12;
/// The number of perturbations without improvement, for each job, after which the search restarts at random.
const PATIENCE_PER_JOB: usize = 4;
/// The acceptance temperature, as a fraction of the moving average of the perturbations' increases in cost.
const TEMPERATURE: f32 = 0.05;
/// The decay rate of the moving average, applied after each perturbation.
const DECAY_RATE: f32 = 0.05;
/// The work counted for each job when an order is evaluated exactly.
const WORK_PER_JOB: usize = 20;

pub(super) fn serves(task: &SearchTask<'_>) -> bool {
    let instance = task.instance;
    instance.has_setups()
        && !instance.has_releases()
        && task.objective != Objective::Late
        && (3..=MAX_JOBS).contains(&instance.n())
}

pub(super) fn improve(task: &mut SearchTask<'_>, start: &Sequence) -> Result<Sequence, Halt> {
    let n = start.order().len();
    let budget = task.budget(WORK_PER_UNIT, REFERENCE_JOBS) as usize;
    let mut exchanges = Exchanges::new(task);
    let mut best = start.clone();
    let mut least = task.cost(&start.clone().into());

    exchanges.order = start.order().to_vec();
    let mut current = Vec::new();
    let mut value = f32::INFINITY;
    let mut least_of_round = f32::INFINITY;
    let mut typical_delta = 0.0;
    let mut idle_kicks = 0;

    while exchanges.work < budget && least > task.floor {
        descend(task, &mut exchanges, budget)?;
        idle_kicks += 1;
        if exchanges.value < least_of_round {
            least_of_round = exchanges.value;
            idle_kicks = 0;
        }

        let delta = exchanges.value - value;
        if delta > 0.0 {
            typical_delta += DECAY_RATE * (delta - typical_delta);
        }
        if delta <= -TEMPERATURE * typical_delta * libm::logf(1.0 - task.random.random::<f32>()) {
            current.clone_from(&exchanges.order);
            value = exchanges.value;

            let found = Sequence::from_order(current.clone());
            let cost = task.cost(&found.clone().into());
            exchanges.work += WORK_PER_JOB * n;
            if cost < least {
                least = cost;
                best = found;
                task.record(cost as f64);
            }
        }

        exchanges.order.clone_from(&current);
        if idle_kicks < PATIENCE_PER_JOB * n {
            kick(&mut exchanges.order, &mut task.random);
        } else {
            exchanges.order.shuffle(&mut task.random);
            value = f32::INFINITY;
            least_of_round = f32::INFINITY;
        }
    }
    Ok(best)
}

/// Descends to a local optimum, trying the positions in a random order.
fn descend(
    task: &mut SearchTask<'_>,
    exchanges: &mut Exchanges,
    budget: usize,
) -> Result<(), Halt> {
    let n = exchanges.order.len();
    exchanges.update(0..n);
    let mut places: Vec<usize> = (0..n - 1).collect();
    places.shuffle(&mut task.random);

    let mut settled = 0;
    for &place in places.iter().cycle() {
        task.stop.check()?;
        task.iterations += 1;
        settled = if exchanges.improve_at(place) {
            0
        } else {
            settled + 1
        };
        if settled == places.len() || exchanges.work >= budget {
            break;
        }
    }
    Ok(())
}

/// Perturbs the order by turning three adjacent blocks A B C into C B A, which no single exchange undoes.
fn kick(order: &mut [usize], random: &mut FastRandom) {
    let longest = LONGEST_BLOCK.min(order.len() / 3);
    let lengths = [(); 3].map(|()| 1 + below(longest, random));
    let total: usize = lengths.iter().sum();
    let first = below(order.len() - total + 1, random);

    let span = &mut order[first..first + total];
    span.rotate_left(lengths[0]);
    span[..total - lengths[0]].rotate_left(lengths[1]);
}
