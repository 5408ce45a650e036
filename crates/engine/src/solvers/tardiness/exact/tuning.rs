//! Optimises the Lagrange multipliers of the constraint that each job appears exactly once.

use super::ascent::RAlgorithm;
use super::grid::{FullPath, Prices, TimeGrid};
use super::state::ProofState;
use crate::model::Halt;

pub(super) struct ProofOutcome {
    /// A lower bound on the cost of any sequence.
    pub bound: f64,
    /// Whether the bound proves the incumbent optimal.
    pub is_proved: bool,
}

pub(super) struct Tuning<'a> {
    grid: &'a TimeGrid<'a>,
    ascent: RAlgorithm,
    best: Vec<f64>,
    bound: i64,
    /// The cost of the best known sequence, in the grid's integer units.
    least: i64,
    /// The highest path cost that would still improve on the incumbent.
    pub target: i64,
    /// The path that gave the best bound so far.
    path: Vec<usize>,
}

/// Returns the subgradient: for each job, one minus the number of times that the path visits it.
pub(super) fn shortfalls(path: &[usize], n: usize) -> Vec<f64> {
    let mut shortfalls = vec![1.0; n];
    for &job in path {
        shortfalls[job] -= 1.0;
    }
    shortfalls
}

impl<'a> Tuning<'a> {
    pub fn new(grid: &'a TimeGrid<'a>, payments: &[f64], proof: &ProofState<'_, '_>) -> Self {
        let best: Vec<f64> = payments
            .iter()
            .map(|payment| payment * grid.quanta)
            .collect();
        let mut tuning = Self {
            grid,
            ascent: RAlgorithm::new(best.clone(), &Self::scales(grid, proof), proof.search.level),
            best,
            bound: 0,
            least: i64::MAX,
            target: i64::MAX,

            path: Vec::new(),
        };
        tuning.tighten_target(proof, proof.incumbent.order());
        tuning
    }

    /// Returns the expected size of each multiplier's change: the cost of one mean delay, and more for a long job.
    fn scales(grid: &TimeGrid<'_>, proof: &ProofState<'_, '_>) -> Vec<f64> {
        let jobs = &proof.curves.jobs;
        let n = jobs.len() as f64;
        let weight = jobs.iter().map(|job| job.weight).sum::<f64>() / n;
        let duration = jobs.iter().map(|job| job.duration).sum::<f64>() / n;
        jobs.iter()
            .map(|job| grid.quanta * weight * (duration * job.duration).sqrt())
            .collect()
    }

    /// Returns the multipliers that gave the best bound so far.
    pub fn prices(&self) -> Prices {
        Prices::new(&self.best)
    }

    /// Restarts the optimisation from the best multipliers, after the set of paths has changed.
    pub fn restart(&mut self) {
        self.ascent.restart(&self.best);
    }

    /// Lowers the target so that only paths better than `order` are kept.
    fn tighten_target(&mut self, proof: &ProofState<'_, '_>, order: &[usize]) {
        self.least = self.least.min(self.grid.total(order));
        let least_gain = (proof.least_gain() * self.grid.quanta) as i64;
        self.target = self.target.min(self.least - least_gain.max(1));
    }

    pub fn is_closed(&self) -> bool {
        self.bound > self.target
    }

    pub fn outcome(&self) -> ProofOutcome {
        ProofOutcome {
            bound: self.bound.min(self.target + 1) as f64 / self.grid.quanta,
            is_proved: self.is_closed(),
        }
    }

    /// Runs up to `rounds` multiplier updates, and returns the fraction of the gap that they closed.
    pub fn improve(
        &mut self,
        rounds: usize,
        work_per_path: u64,
        proof: &mut ProofState<'_, '_>,
        mut best_path: impl FnMut(&Prices) -> Option<FullPath>,
    ) -> Result<f64, Halt> {
        let first_gap = self.target - self.bound;
        for _ in 0..rounds {
            if self.is_closed() || !proof.spend(work_per_path + self.ascent.work_per_step())? {
                break;
            }
            let Some(path) = best_path(&Prices::new(&self.ascent.point)) else {
                self.bound = i64::MAX;
                return Ok(1.0);
            };

            let shortfalls = shortfalls(&path.jobs, self.grid.n());
            if shortfalls.iter().all(|&shortfall| shortfall == 0.0) {
                proof.offer(&path.jobs);
                self.tighten_target(proof, &path.jobs);
            }
            if path.bound > self.bound {
                self.bound = path.bound;
                self.best.clone_from(&self.ascent.point);
                self.path = path.jobs;
            }
            self.ascent.advance(&shortfalls);
        }

        if !self.is_closed() && !self.path.is_empty() {
            proof.repair(&std::mem::take(&mut self.path))?;
            self.tighten_target(proof, proof.incumbent.order());
        }
        Ok(1.0 - (self.target - self.bound) as f64 / first_gap as f64)
    }
}
