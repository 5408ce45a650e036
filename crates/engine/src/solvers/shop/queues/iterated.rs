//! Iterated local search for one machine with set-ups, after Subramanian and Farias. Such orders have
//! deep local optima, which annealing leaves too slowly.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::exchanges::Exchanges;
use crate::model::{Halt, Objective, Sequence};
use crate::solvers::shop::task::{FastRandom, SearchTask, below};

/// This much work takes a little under a second, and an instance of so many jobs gets it for a unit
/// of effort.
const WORK_PER_UNIT: f64 = 5.5e8;
const REFERENCE_JOBS: usize = 50;
/// A descent looks at about n³/6 moves, so longer orders are better annealed.
const MAX_JOBS: usize = 150;

/// A kick reorders three neighbouring blocks, each of up to so many jobs.
const LONGEST_BLOCK: usize = 12;
/// After this many kicks for each job without a new best, the search starts from a random order.
const PATIENCE_PER_JOB: usize = 4;
/// Harm is accepted at a temperature of this share of the mean harm of recent kicks.
const TEMPERATURE: f32 = 0.05;
/// That mean forgets this share with each kick.
const DECAY_RATE: f32 = 0.05;
/// Costing an order exactly takes this much work for each job.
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

/// Tries the places in a random order, until none has a move that gains.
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

/// Turns the blocks A B C into C B A, which no single exchange undoes.
fn kick(order: &mut [usize], random: &mut FastRandom) {
    let longest = LONGEST_BLOCK.min(order.len() / 3);
    let lengths = [(); 3].map(|()| 1 + below(longest, random));
    let total: usize = lengths.iter().sum();
    let first = below(order.len() - total + 1, random);

    let span = &mut order[first..first + total];
    span.rotate_left(lengths[0]);
    span[..total - lengths[0]].rotate_left(lengths[1]);
}
