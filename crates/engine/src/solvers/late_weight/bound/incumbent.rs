//! Relaxed sequences (paths), and the best feasible one found so far.

use crate::solvers::late_weight::lattice::LatticeJob;

/// A list of jobs, possibly with repeats, that run back to back from time 0, with its total gain.
#[derive(Default)]
pub(super) struct JobPath {
    pub jobs: Vec<usize>,
    pub gain: f64,
}

/// The incumbent: the best feasible sequence so far. The proof is complete when the bound reaches its gain.
pub(super) struct BestGain<'a> {
    pub jobs: &'a [LatticeJob],
    pub path: JobPath,
    tolerance: f64,
}

impl<'a> BestGain<'a> {
    pub fn new(jobs: &'a [LatticeJob], order: &[usize], tolerance: f64) -> Self {
        let mut incumbent = Self {
            jobs,
            path: JobPath::default(),
            tolerance,
        };
        incumbent.offer(order);
        incumbent
    }

    /// Removes repeated and useless jobs from a path, and keeps the result if it beats the incumbent.
    pub fn offer(&mut self, jobs: &[usize]) {
        let mut is_taken = vec![false; self.jobs.len()];
        let mut path = JobPath::default();
        let mut end = 0;

        for &index in jobs {
            let job = &self.jobs[index];
            if job.length > 0 && job.gain(end + job.length) > 0.0 && !is_taken[index] {
                is_taken[index] = true;
                end += job.length;
                path.gain += job.gain(end);
                path.jobs.push(index);
            }
        }

        if path.gain > self.path.gain {
            self.path = path;
        }
    }

    /// Returns the gain that a path must exceed to count as an improvement.
    pub fn target(&self) -> f64 {
        self.path.gain + self.tolerance
    }
}
