//! Starting prices for the jobs, from multipliers on the machine's capacity.
//!
//! Charge a price y(t) ≥ 0 for each cell of time, and price a job at the most that it can gain
//! after paying for its cells. No path then gains more than the price of all time. That varies
//! smoothly, so it is far easier to tune than one price for each job.

use super::incumbent::BestGain;
use crate::model::{Halt, Stop};
use crate::solvers::late_weight::lattice::LatticeJob;

/// The maximum number of knots in the piecewise linear price of time.
const KNOTS: usize = 100;
/// The number of subgradient iterations, over which the step size falls linearly to 0.
const ROUNDS: usize = 150;
const FIRST_STEP_SIZE: f64 = 0.3;
/// The weight of the previous step's direction in the next one.
const MOMENTUM: f64 = 0.5;
/// The overload, in knot intervals, at which the step reaches its maximum size.
const FULL_OVERLOAD_IN_KNOTS: usize = 4;
/// The fraction of a typical price drop that is added to each step's scale, so that a zero drop can grow.
const MIN_SCALE: f64 = 0.1;
/// The approximate number of completion times that are tried for each job while the prices are optimised.
const SAMPLED_ENDS: usize = 200;

/// A non-increasing, piecewise linear price of machine time, stored as its drop at each knot.
#[derive(Clone)]
struct TimePrices {
    drops: Vec<f64>,
    /// The number of time cells between two knots.
    width: usize,
    horizon: usize,
}

/// A job's best completion time and its gain there, net of the price of the machine time that it uses.
struct BestEnd {
    net_gain: f64,
    /// The best completion time, or `None` if it is best to leave the job out.
    end: Option<usize>,
}

pub(super) fn job_prices(
    incumbent: &BestGain<'_>,
    horizon: usize,
    stop: &Stop,
) -> Result<Vec<f64>, Halt> {
    let jobs = incumbent.jobs;
    let mut prices = TimePrices::from_incumbent(incumbent, horizon);
    let mut velocities = vec![0.0; prices.drops.len()];
    let mut best = prices.clone();
    let mut least_bound = f64::INFINITY;

    for round in 0..ROUNDS {
        stop.check()?;
        let paid = prices.cumulative();

        // The work that the jobs would place at each knot, less the time that there is.
        let mut excess = vec![-(prices.width as f64); prices.drops.len()];
        let mut bound = paid[horizon];
        for job in jobs {
            let stride = (job.lost - job.safe) / SAMPLED_ENDS + 1;
            let BestEnd { net_gain, end } = best_end(job, &paid, stride);
            bound += net_gain;
            if let Some(end) = end {
                let middle = end.saturating_sub(job.length / 2);
                excess[middle / prices.width] += job.length as f64;
            }
        }
        if bound < least_bound {
            best = prices.clone();
            least_bound = bound;
        }

        let step_size = FIRST_STEP_SIZE * (1.0 - round as f64 / ROUNDS as f64);
        prices.step(&excess, paid[horizon], step_size, &mut velocities);
    }

    let paid = best.cumulative();
    Ok(jobs
        .iter()
        .map(|job| best_end(job, &paid, 1).net_gain)
        .collect())
}

impl TimePrices {
    /// Returns initial prices. Each drop is the cost of delaying the incumbent's jobs at that knot by one cell.
    fn from_incumbent(incumbent: &BestGain<'_>, horizon: usize) -> Self {
        let width = horizon / KNOTS + 1;
        let mut drops = vec![0.0; horizon / width + 1];

        let mut end = 0;
        for job in incumbent.path.jobs.iter().map(|&job| &incumbent.jobs[job]) {
            end += job.length;
            let earlier = job.gain(end.saturating_sub(job.length / 2));
            let later = job.gain(end + job.length.div_ceil(2));
            drops[end / width] += (earlier - later) / job.length as f64;
        }
        Self {
            drops,
            width,
            horizon,
        }
    }

    /// Returns, for each time, the total price of all cells before it.
    fn cumulative(&self) -> Vec<f64> {
        let Self {
            drops,
            width,
            horizon,
        } = self;
        let of_last = prefix_sums(drops.iter().rev().copied());
        let price = |cell: usize| {
            let knot = cell / width;
            let still_to_drop = 1.0 - (cell % width) as f64 / *width as f64;
            of_last[drops.len() - 1 - knot] + drops[knot] * still_to_drop
        };
        prefix_sums((0..*horizon).map(price))
    }

    /// Takes a multiplicative subgradient step with momentum, raising the price where the machine is overloaded.
    fn step(&mut self, excess: &[f64], total_price: f64, step_size: f64, velocities: &mut [f64]) {
        let overloads = prefix_sums(excess.iter().copied());
        let full_overload = (FULL_OVERLOAD_IN_KNOTS * self.width) as f64;
        let typical_drop = total_price / (self.horizon * self.drops.len()).max(1) as f64;

        for (knot, (drop, velocity)) in self.drops.iter_mut().zip(velocities).enumerate() {
            let direction = (overloads[knot + 1] / full_overload).clamp(-1.0, 1.0);
            *velocity = MOMENTUM * *velocity + (1.0 - MOMENTUM) * direction;

            let scale = *drop + MIN_SCALE * typical_drop;
            *drop = (*drop + step_size * *velocity * scale).max(0.0);
        }
    }
}

/// Returns the job's best completion time under the cumulative prices `paid`, trying every `stride`-th cell.
fn best_end(job: &LatticeJob, paid: &[f64], stride: usize) -> BestEnd {
    let mut best = BestEnd {
        net_gain: 0.0,
        end: None,
    };
    if job.length == 0 {
        return best;
    }

    for end in (job.safe.max(job.length)..job.lost).step_by(stride) {
        let net_gain = job.gain(end) - (paid[end] - paid[end - job.length]);
        if net_gain > best.net_gain {
            best = BestEnd {
                net_gain,
                end: Some(end),
            };
        }
    }
    best
}

/// Returns the running sums of the values, starting with 0.
fn prefix_sums(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sum = 0.0;
    let sums = values.map(|value| {
        sum += value;
        sum
    });
    std::iter::once(0.0).chain(sums).collect()
}
