//! Iterated local search on a sum of per-job penalties of completion time.
//!
//! A good sequence has the jobs that may be on time, nearly in due-date order, followed by the rest. Each round
//! perturbs a priority order, picks the best subset for it exactly, and improves the result by insertions.

use fearless_simd::Level;
use rand::RngExt;

use super::descent::Descent;
use super::penalty::Penalty;
use crate::model::{Halt, Random, Stop};
use crate::solvers::late_weight::bound::CompletionCost;
use crate::solvers::late_weight::lattice::{Lattice, Rounding};
use crate::solvers::late_weight::selection::OnTimeSelection;
use crate::sort;
use crate::uncertainty::Erlang;

/// The number of rounds at effort 1. On the standard instances, later rounds almost never improve.
const ROUNDS: f64 = 240.0;
/// The work budget at effort 1, in penalty look-ups. It ends the search early from about 500 jobs on.
const WORK: f64 = 1.5e9;
/// The final descent may exceed the work budget by the budget divided by this.
const BUDGETS_PER_LAST_DESCENT: u64 = 8;

/// The number of jobs above which a low-effort search does one descent only, as tabulating gains would dominate.
const MAX_JOBS_FOR_FEW_ROUNDS: usize = 500;
const FEW_ROUNDS_EFFORT: f64 = 0.02;

/// The smallest improvement that a round's descent accepts, in units of a typical job weight.
const TOLERANCE: f64 = 1e-6;
/// The factor by which that tolerance shrinks for the final descent.
const LAST_TOLERANCE_FACTOR: f64 = 1e-4;
/// The most by which an accepted order may be worse than the current one, in units of a typical job weight.
const ACCEPTANCE_THRESHOLD: f64 = 0.02;

/// One round in this many uses the true weights. The others perturb them, to reach other sets of on-time jobs.
const ROUNDS_PER_TRUE_WEIGHTS: usize = 3;
/// The maximum relative perturbation of a weight.
const MAX_WEIGHT_NOISE: f64 = 0.3;
/// The number of jobs above which the weight perturbation shrinks as 1/n, so that it affects about as many jobs.
const JOBS_AT_FULL_NOISE: f64 = 100.0;
/// The maximum perturbation of a job's priority, in standard deviations of a completion time.
const MAX_PRIORITY_NOISE: f64 = 2.5;
/// The factor by which the upper limit on one job's gain must shrink before the table of gains is rebuilt.
const CAP_FALL: f64 = 10.0;
/// The probability of being late from which a job counts as abandoned.
const GIVEN_UP: f64 = 0.99;

struct ScoredOrder {
    order: Vec<usize>,
    penalty: f64,
}

/// Returns the best order that the search finds from `start`. It calls `improved` with each new best order.
pub(super) fn search(
    penalty: Penalty<'_>,
    start: &[usize],
    effort: f64,
    level: Level,
    stop: &Stop,
    random: &mut Random,
    improved: &mut dyn FnMut(&[usize]) -> Result<(), Halt>,
) -> Result<Vec<usize>, Halt> {
    let model = penalty.model;
    let budget = (WORK * effort) as u64;
    let typical_weight = model.typical_weight();
    let mut descent = Descent::new(penalty, TOLERANCE * typical_weight);

    let mut best = start.to_vec();
    let mut least = descent.run(&mut best, budget, stop)?;
    let mut current = ScoredOrder {
        order: best.clone(),
        penalty: least,
    };
    improved(&best)?;
    if start.len() > MAX_JOBS_FOR_FEW_ROUNDS && effort < FEW_ROUNDS_EFFORT {
        return Ok(best);
    }

    let mut capped = penalty.below(least);
    let mut selection = selection_for(capped);
    for round in 0..(ROUNDS * effort).ceil() as usize {
        if descent.work + selection.work >= budget || least <= descent.tolerance {
            break;
        }

        if penalty.below(least).cap < capped.cap / CAP_FALL {
            capped = penalty.below(least);
            descent.work += std::mem::replace(&mut selection, selection_for(capped)).work;
        }

        let bias = weight_noise(capped, round, random);
        let mut order = priorities(model, &current.order, random);
        selection.choose(level, &mut order, &bias);
        let penalty = descent.run(&mut order, budget, stop)?;

        let threshold = ACCEPTANCE_THRESHOLD * typical_weight * random.random::<f64>();
        if penalty < current.penalty + threshold {
            current = ScoredOrder { order, penalty };
        }
        if current.penalty < least - descent.tolerance {
            best.copy_from_slice(&current.order);
            least = current.penalty;
            improved(&best)?;
        }
    }

    descent.tolerance *= LAST_TOLERANCE_FACTOR;
    descent.run(&mut best, budget + budget / BUDGETS_PER_LAST_DESCENT, stop)?;
    improved(&best)?;
    Ok(best)
}

fn selection_for(penalty: Penalty<'_>) -> OnTimeSelection {
    let gain = |job: usize, end: i64| penalty.gain(job, end);
    OnTimeSelection::new(Lattice::new(&penalty.windows(), Rounding::Nearest, gain))
}

/// Returns a random perturbation of each job's gain for this round.
fn weight_noise(penalty: Penalty<'_>, round: usize, random: &mut Random) -> Vec<f32> {
    let jobs = penalty.model.jobs();
    let size = if round.is_multiple_of(ROUNDS_PER_TRUE_WEIGHTS) {
        0.0
    } else {
        random.random_range(0.0..MAX_WEIGHT_NOISE)
            * (JOBS_AT_FULL_NOISE / jobs.len() as f64).min(1.0)
    };

    jobs.iter()
        .map(|job| (size * job.weight.min(penalty.cap) * random.random_range(-1.0..1.0)) as f32)
        .collect()
}

/// Returns a random priority order: abandoned jobs are inserted near their due dates, and the rest keep their order.
fn priorities(model: &Erlang, order: &[usize], random: &mut Random) -> Vec<usize> {
    let noise = random.random_range(0.0..MAX_PRIORITY_NOISE);
    let due = |job: usize| model.jobs()[job].due.max(0.0);
    let (tried, given_up): (Vec<_>, Vec<_>) = model
        .chances(order)
        .partition(|placed| placed.late < GIVEN_UP);

    let mut keys = vec![0.0; order.len()];
    let mut due_dates: Vec<f64> = tried.iter().map(|placed| due(placed.job)).collect();
    due_dates.sort_by(f64::total_cmp);
    for (placed, due_date) in tried.iter().zip(due_dates) {
        keys[placed.job] = due_date;
    }
    for job in given_up.iter().map(|placed| placed.job) {
        // A completion near the due date has the standard deviation √(λd), in units of shape.
        keys[job] = due(job) + noise * due(job).sqrt() * random.random_range(-1.0..1.0);
    }

    let mut jobs: Vec<usize> = tried
        .iter()
        .chain(&given_up)
        .map(|placed| placed.job)
        .collect();
    sort::by_float(&mut jobs, |job| keys[job]);
    jobs
}
