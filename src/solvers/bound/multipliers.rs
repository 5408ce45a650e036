//! The price of each job's "at most once", tuned by deflected subgradient steps.

use super::Incumbent;
use crate::problem::Halt;
use crate::solvers::lattice::LatticeJob;

pub(super) struct Multipliers {
    /// The best prices so far, none negative.
    pub prices: Vec<f64>,
    /// What those prices prove: Σ prices + the best path's gain after paying them.
    pub bound: f64,
    /// Jobs whose rule the graph enforces, and whose price stays zero.
    retired: Vec<bool>,
    step: f64,
    /// The share of the gap that the last call closed.
    progress: f64,
}

impl Multipliers {
    pub fn new(prices: Vec<f64>, jobs: &[LatticeJob]) -> Self {
        // Pricing every job at its whole gain proves this much.
        let bound = jobs
            .iter()
            .filter(|job| job.length > 0)
            .map(|job| job.gain(job.length))
            .sum();
        Self {
            prices,
            bound,
            retired: vec![false; jobs.len()],
            step: 1.0,
            progress: 1.0,
        }
    }

    pub fn total(&self) -> f64 {
        self.prices.iter().sum()
    }

    /// `best_path` gives the path of most gain after the prices, and that gain.
    pub fn improve(
        &mut self,
        rounds: usize,
        incumbent: &mut Incumbent<'_>,
        mut best_path: impl FnMut(&[f64]) -> Result<(f64, Vec<usize>), Halt>,
    ) -> Result<(), Halt> {
        let (mut prices, mut direction) = (self.prices.clone(), vec![0.0; self.prices.len()]);
        let (gap, mut least, mut misses) = (self.bound - incumbent.target(), f64::INFINITY, 0);
        for _ in 0..rounds {
            let (gain, path) = best_path(&prices)?;
            let bound = gain + prices.iter().sum::<f64>();
            incumbent.offer(&path);
            misses += 1;
            if bound < least {
                (least, misses, self.bound) = (bound, 0, self.bound.min(bound));
                self.prices.copy_from_slice(&prices);
                self.step = (self.step * 1.1).min(1.5);
            } else if misses % 4 == 0 {
                self.step *= 0.7;
            }
            if self.bound <= incumbent.target() {
                break;
            }
            direction
                .iter_mut()
                .for_each(|excess| *excess = 0.7 * *excess - 1.0);
            path.iter().for_each(|&job| direction[job] += 1.0);
            for ((excess, &price), &retired) in direction.iter_mut().zip(&prices).zip(&self.retired)
            {
                if retired || (price == 0.0 && *excess < 0.0) {
                    *excess = 0.0;
                }
            }
            let norm: f64 = direction.iter().map(|excess| excess * excess).sum();
            let length = self.step * (least - incumbent.gain) / norm.max(1.0);
            prices
                .iter_mut()
                .zip(&direction)
                .for_each(|(price, excess)| *price = (*price + length * excess).max(0.0));
        }
        self.progress = 1.0 - (self.bound - incumbent.target()) / gap;
        self.step = self.step.max(0.1);
        Ok(())
    }

    pub fn stalled(&self) -> bool {
        self.progress < 0.1
    }

    /// A few jobs that the path repeats, or else that it leaves out although they have a price.
    pub fn most_violated(&self, path: &[usize]) -> Vec<usize> {
        let mut visits = vec![0usize; self.prices.len()];
        path.iter().for_each(|&job| visits[job] += 1);
        let violated =
            |&job: &usize| visits[job] > 1 || (visits[job] == 0 && self.prices[job] > 0.0);
        let mut jobs: Vec<usize> = (0..visits.len()).filter(violated).collect();
        jobs.sort_by(|&a, &b| {
            visits[b]
                .cmp(&visits[a])
                .then(self.prices[b].total_cmp(&self.prices[a]))
        });
        jobs.truncate(2);
        jobs
    }

    pub fn retire(&mut self, job: usize) {
        (self.retired[job], self.prices[job]) = (true, 0.0);
    }
}
