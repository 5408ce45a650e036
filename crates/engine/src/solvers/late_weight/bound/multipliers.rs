//! Optimises the Lagrange multipliers on "each job at most once" by deflected subgradient steps (Polyak 1969).

use super::incumbent::{BestGain, JobPath};
use crate::model::Halt;
use crate::solvers::late_weight::lattice::LatticeJob;
use crate::sort;

/// The factor by which the step size grows after each better bound. Its cap stays below 2, to avoid divergence.
const STEP_GROWTH: f64 = 1.1;
const MAX_STEP_FACTOR: f64 = 1.5;
/// The number of iterations without a better bound after which the step size shrinks.
const STALLS_PER_SHRINK: usize = 4;
const STEP_SHRINK: f64 = 0.7;
/// The minimum step factor at the start of each call, since the graph has changed in between.
const MIN_STARTING_FACTOR: f64 = 0.1;
/// The weight of the previous direction in the next one, which damps zigzagging.
const DEFLECTION: f64 = 0.7;
/// The fraction of the gap that a call must close, or else the multipliers count as stalled.
const MIN_PROGRESS: f64 = 0.1;
/// The number of jobs whose constraint is enforced between prunings. Each may double the graph.
const ENFORCED_AT_ONCE: usize = 2;

pub(super) struct Multipliers {
    /// The best Lagrange multipliers so far, one for each job. None is negative.
    pub prices: Vec<f64>,
    /// The upper bound on the gain that those multipliers prove.
    pub bound: f64,
    /// For each job, whether the graph now enforces its constraint, so that its multiplier stays zero.
    retired: Vec<bool>,
    step_factor: f64,
    /// The fraction of the gap that the last call of `improve` closed.
    progress: f64,
}

impl Multipliers {
    pub fn new(prices: Vec<f64>, jobs: &[LatticeJob]) -> Self {
        // Pricing every job at its whole gain proves this much.
        let timed = jobs.iter().filter(|job| job.length > 0);
        let bound = timed.map(|job| job.gain(job.length)).sum();

        Self {
            prices,
            bound,
            retired: vec![false; jobs.len()],
            step_factor: 1.0,
            progress: 1.0,
        }
    }

    pub fn total(&self) -> f64 {
        self.prices.iter().sum()
    }

    /// Runs subgradient iterations. `best_path` solves the relaxed problem for the given multipliers.
    pub fn improve(
        &mut self,
        rounds: usize,
        incumbent: &mut BestGain<'_>,
        mut best_path: impl FnMut(&[f64]) -> Result<JobPath, Halt>,
    ) -> Result<(), Halt> {
        let first_gap = self.bound - incumbent.target();
        let mut prices = self.prices.clone();
        let mut direction = vec![0.0; prices.len()];
        let mut least_bound = f64::INFINITY;
        let mut stall_count = 0;

        for _ in 0..rounds {
            let path = best_path(&prices)?;
            let bound = path.gain + prices.iter().sum::<f64>();
            incumbent.offer(&path.jobs);

            if bound < least_bound {
                least_bound = bound;
                stall_count = 0;
                self.bound = self.bound.min(bound);
                self.prices.copy_from_slice(&prices);
                self.step_factor = (self.step_factor * STEP_GROWTH).min(MAX_STEP_FACTOR);
            } else {
                stall_count += 1;
                if stall_count % STALLS_PER_SHRINK == 0 {
                    self.step_factor *= STEP_SHRINK;
                }
            }
            if self.bound <= incumbent.target() {
                break;
            }

            // Polyak's step: (bound − best gain) / ‖direction‖².
            self.deflect(&mut direction, &path, &prices);
            let norm: f64 = direction.iter().map(|excess| excess * excess).sum();
            let step = self.step_factor * (least_bound - incumbent.path.gain) / norm.max(1.0);
            for (price, excess) in prices.iter_mut().zip(&direction) {
                *price = (*price + step * excess).max(0.0);
            }
        }

        self.progress = 1.0 - (self.bound - incumbent.target()) / first_gap;
        self.step_factor = self.step_factor.max(MIN_STARTING_FACTOR);
        Ok(())
    }

    /// Updates the search direction with the subgradient, which is each job's number of visits minus one.
    fn deflect(&self, direction: &mut [f64], path: &JobPath, prices: &[f64]) {
        for excess in direction.iter_mut() {
            *excess = DEFLECTION * *excess - 1.0;
        }
        for &job in &path.jobs {
            direction[job] += 1.0;
        }

        for (job, excess) in direction.iter_mut().enumerate() {
            if self.retired[job] || (prices[job] == 0.0 && *excess < 0.0) {
                *excess = 0.0;
            }
        }
    }

    pub fn has_stalled(&self) -> bool {
        self.progress < MIN_PROGRESS
    }

    /// Returns a few jobs whose constraints to enforce next: repeated ones first, then omitted ones with a price.
    pub fn most_violated(&self, path: &[usize]) -> Vec<usize> {
        let mut visits = vec![0usize; self.prices.len()];
        for &job in path {
            visits[job] += 1;
        }

        let is_violated =
            |&job: &usize| visits[job] > 1 || (visits[job] == 0 && self.prices[job] > 0.0);
        let mut jobs: Vec<usize> = (0..visits.len()).filter(is_violated).collect();
        sort::by_float(&mut jobs, |job| -self.prices[job]);
        sort::by_key(&mut jobs, |job| -(visits[job] as i64));
        jobs.truncate(ENFORCED_AT_ONCE);
        jobs
    }

    pub fn retire(&mut self, job: usize) {
        self.retired[job] = true;
        self.prices[job] = 0.0;
    }
}
