//! The state that the stages of the proof share: the incumbent and the remaining budget.

use crate::model::{Halt, Stop};
use crate::solvers::sequence::incumbent::Incumbent;
use crate::solvers::tardiness::curves::Curves;
use crate::solvers::tardiness::dynasearch::{Budget, Dynasearch};
use crate::sort;

/// The relative gap within which a sequence's expected cost counts as optimal. Reports allow five times as much.
const EXPECTED_TOLERANCE: f64 = 2e-7;
/// The budget for repairing a path: one descent, which is cut short only on thousands of jobs.
const REPAIR: Budget = Budget {
    kicks: 0,
    work: 100_000_000,
};

pub(super) struct ProofState<'a, 'b> {
    pub curves: &'a Curves,
    pub incumbent: &'b mut Incumbent,
    pub search: &'b mut Dynasearch<'a>,
    pub stop: &'a Stop,
    /// The remaining work budget, in units of about a nanosecond.
    pub work_left: u64,
}

impl ProofState<'_, '_> {
    pub fn cost(&self) -> f64 {
        self.incumbent.objective()
    }

    /// Returns the smallest reduction in cost that counts as an improvement on the incumbent.
    pub fn least_gain(&self) -> f64 {
        if self.curves.is_nominal() {
            return 1.0;
        }
        EXPECTED_TOLERANCE * self.cost().max(self.curves.least_weight_as_cost())
    }

    /// Returns the highest cost that counts as an improvement on the incumbent.
    pub fn target(&self) -> f64 {
        self.cost() - self.least_gain()
    }

    /// Deducts work from the budget, and returns whether any budget is left.
    pub fn spend(&mut self, work: u64) -> Result<bool, Halt> {
        self.stop.check()?;
        self.work_left = self.work_left.saturating_sub(work);
        Ok(self.work_left > 0)
    }

    pub fn offer(&mut self, order: &[usize]) {
        self.incumbent.offer(order, self.curves.total(order));
    }

    /// Turns a path that may repeat or omit jobs into a sequence, and descends from it to improve the incumbent. A
    /// job goes where the path first visits it, or else where the incumbent has it.
    pub fn repair(&mut self, path: &[usize]) -> Result<(), Halt> {
        let jobs = &self.curves.jobs;
        let mut middles = vec![0; jobs.len()];
        for route in [self.incumbent.order(), path] {
            let mut end: i64 = route.iter().map(|&job| jobs[job].steps).sum();
            for &job in route.iter().rev() {
                middles[job] = end - jobs[job].steps / 2;
                end -= jobs[job].steps;
            }
        }

        let mut order = self.incumbent.order().to_vec();
        sort::by_key(&mut order, |job| middles[job]);
        let work = self.search.run(&order, REPAIR, self.incumbent)?;
        self.spend(work).map(drop)
    }
}
