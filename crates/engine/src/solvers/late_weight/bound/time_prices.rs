//! Starting prices for the jobs, from multipliers on the machine's capacity.
//!
//! Charge a price y(t) ≥ 0 for each cell of time, and price a job at the most that it can gain
//! after paying for its cells. No path then gains more than the price of all time. That varies
//! smoothly, so it is far easier to tune than one price for each job.

use super::incumbent::BestGain;
use crate::model::{Halt, Stop};
use crate::solvers::late_weight::lattice::LatticeJob;

/// The price of time is linear between this many knots, at most.
const KNOTS: usize = 100;
/// The step size falls linearly from `FIRST_STEP_SIZE` to 0 over these rounds.
const ROUNDS: usize = 150;
const FIRST_STEP_SIZE: f64 = 0.3;
/// The share of the last step's direction that the next one keeps.
const MOMENTUM: f64 = 0.5;
/// An overload of so many knots' widths takes a full step, and a larger one no more.
const FULL_OVERLOAD_IN_KNOTS: usize = 4;
/// Steps are proportional to a drop plus this share of a typical one, so that a zero can grow.
const MIN_SCALE: f64 = 0.1;
/// While tuning, a job tries about so many completions across its window.
const SAMPLED_ENDS: usize = 200;

/// y(t) as the sum of its drops at the knots after t, so that it never rises.
#[derive(Clone)]
struct TimePrices {
    drops: Vec<f64>,
    /// Cells between two knots.
    width: usize,
    horizon: usize,
}

/// Where a job does best after paying for its time.
struct BestEnd {
    net_gain: f64,
    /// `None` if it is best left out.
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
    /// A drop starts as what one cell of delay would cost the incumbent's jobs that end there.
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

    /// The price of all the cells up to each time.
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

    /// A multiplicative subgradient step with momentum. It raises the drop at a knot by which more
    /// work ends than there is time, and lowers it elsewhere.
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

/// Tries every `stride`-th cell of the job's window.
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

/// Starts with 0.
fn prefix_sums(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sum = 0.0;
    let sums = values.map(|value| {
        sum += value;
        sum
    });
    std::iter::once(0.0).chain(sums).collect()
}
