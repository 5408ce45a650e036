//! E under the Erlang model, as a sum of costs of completion times.

use super::bound::CompletionCost;
use super::lattice::Window;
use crate::uncertainty::Erlang;

impl CompletionCost for Erlang {
    fn windows(&self) -> Vec<Window> {
        let jobs = self.jobs().iter();
        jobs.map(|job| Window {
            duration: job.steps,
            safe: job.safe,
            lost: job.lost,
        })
        .collect()
    }

    fn worst(&self, job: usize) -> f64 {
        self.jobs()[job].weight
    }

    /// The gain is w(1 − q), the weight that the job is expected to save.
    fn gain(&self, job: usize, end: i64) -> f64 {
        self.jobs()[job].weight * (1.0 - self.late(job, end))
    }

    fn of(&self, order: &[usize]) -> f64 {
        self.expected_cost(order)
    }
}
