//! Paths through time, and the best one known that takes no job twice.

use crate::solvers::late_weight::lattice::LatticeJob;

/// Jobs that run back to back from time 0.
#[derive(Default)]
pub(super) struct JobPath {
    pub jobs: Vec<usize>,
    pub gain: f64,
}

/// The best known sequence, whose gain a bound has to come down to.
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

    /// Tries these jobs, without their repeats and those that gain nothing.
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

    /// Paths that cannot gain more than this are of no interest.
    pub fn target(&self) -> f64 {
        self.path.gain + self.tolerance
    }
}
