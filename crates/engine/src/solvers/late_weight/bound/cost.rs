//! The costs that can be bounded.

use crate::solvers::late_weight::lattice::Window;

/// A cost that is a sum over jobs, each term of which never falls as its job ends later.
pub trait CompletionCost {
    fn windows(&self) -> Vec<Window>;

    /// The most that the job can cost.
    fn worst(&self, job: usize) -> f64;

    /// The job's worst cost, less its cost at this completion.
    fn gain(&self, job: usize, end: i64) -> f64;

    fn of(&self, order: &[usize]) -> f64;
}

/// Some of the jobs with the machine to themselves, where none costs more than beside the others.
pub(super) struct Subproblem<'a> {
    pub whole: &'a dyn CompletionCost,
    /// Its own numbers are their places here.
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
