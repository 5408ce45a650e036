//! The class of cost functions for which the Lagrangian bound works.

use crate::solvers::late_weight::lattice::Window;

/// A cost that is a sum over jobs of non-decreasing functions of their completion times.
pub trait CompletionCost {
    fn windows(&self) -> Vec<Window>;

    /// Returns the maximum cost of the job, at any completion time.
    fn worst(&self, job: usize) -> f64;

    /// Returns how much less than its maximum the job costs if it finishes at `end`.
    fn gain(&self, job: usize, end: i64) -> f64;

    fn of(&self, order: &[usize]) -> f64;
}

/// A subset of the jobs, alone on the machine. Its optimum is a lower bound on their cost in the full problem.
pub(super) struct Subproblem<'a> {
    pub whole: &'a dyn CompletionCost,
    /// The full problem's index of each job of the subproblem.
    pub jobs: &'a [usize],
}

impl CompletionCost for Subproblem<'_> {
    fn windows(&self) -> Vec<Window> {
        let all = self.whole.windows();
        let total: i64 = self.jobs.iter().map(|&job| all[job].duration).sum();
        let clipped = |window: Window| Window {
            safe: window.safe.min(total),
            lost: window.lost.min(total + 1),
            ..window
        };
        self.jobs.iter().map(|&job| clipped(all[job])).collect()
    }

    fn worst(&self, job: usize) -> f64 {
        self.whole.worst(self.jobs[job])
    }

    fn gain(&self, job: usize, end: i64) -> f64 {
        self.whole.gain(self.jobs[job], end)
    }

    fn of(&self, order: &[usize]) -> f64 {
        self.whole
            .of(&order.iter().map(|&job| self.jobs[job]).collect::<Vec<_>>())
    }
}
