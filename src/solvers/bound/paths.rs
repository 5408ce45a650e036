//! The best path through time in which no job follows itself.

use crate::problem::{Halt, Stop};
use crate::solvers::lattice::Lattice;

pub(super) const NO_JOB: u32 = u32::MAX;

/// The two best paths at one time, with different jobs next to it.
#[derive(Clone, Copy)]
pub(super) struct Labels {
    gains: [f64; 2],
    jobs: [u32; 2],
}

impl Labels {
    const UNREACHED: Self = Self { gains: [f64::NEG_INFINITY; 2], jobs: [NO_JOB; 2] };
    const EMPTY_PATH: Self = Self { gains: [0.0, f64::NEG_INFINITY], jobs: [NO_JOB; 2] };

    #[inline(always)]
    pub fn without(&self, job: u32) -> f64 {
        self.gains[usize::from(self.jobs[0] == job)]
    }

    #[inline(always)]
    fn offer(&mut self, gain: f64, job: u32) {
        if gain > self.gains[1] {
            *self = if gain > self.gains[0] {
                Self { gains: [gain, self.gains[0]], jobs: [job, self.jobs[0]] }
            } else {
                Self { gains: [self.gains[0], gain], jobs: [self.jobs[0], job] }
            };
        }
    }
}

pub(super) struct Paths<'a> {
    pub lattice: &'a Lattice,
    /// The jobs that take time, those lost last coming first.
    timed: Vec<u32>,
    labels: Vec<Labels>,
}

impl<'a> Paths<'a> {
    pub fn new(lattice: &'a Lattice) -> Self {
        let mut timed: Vec<u32> = (0..lattice.jobs.len() as u32).collect();
        timed.retain(|&job| lattice.jobs[job as usize].length > 0);
        timed.sort_by_key(|&job| std::cmp::Reverse(lattice.jobs[job as usize].lost()));
        Self { lattice, timed, labels: vec![Labels::UNREACHED; lattice.horizon + 1] }
    }

    pub fn work_per_round(&self) -> f64 {
        self.lattice.jobs.iter().map(|job| job.lost() as f64).sum::<f64>() + 1.0
    }

    /// The jobs that still gain by ending at `time`.
    pub fn alive(&self, time: usize) -> &[u32] {
        &self.timed[..self.timed.partition_point(|&job| self.lattice.jobs[job as usize].lost() > time)]
    }

    pub fn best(&mut self, prices: &[f64], stop: &Stop) -> Result<(f64, Vec<usize>), Halt> {
        let jobs = &self.lattice.jobs;
        self.labels[0] = Labels::EMPTY_PATH;
        let mut last = 0;
        for end in 1..self.labels.len() {
            stop.check()?;
            let mut labels = Labels::UNREACHED;
            for &index in self.alive(end) {
                let job = &jobs[index as usize];
                if let Some(start) = end.checked_sub(job.length) {
                    labels.offer(self.labels[start].without(index) + (job.gain(end) - prices[index as usize]), index);
                }
            }
            self.labels[end] = labels;
            if labels.gains[0] > self.labels[last].gains[0] {
                last = end;
            }
        }
        let (mut path, mut end, mut next) = (Vec::new(), last, NO_JOB);
        while end > 0 {
            next = self.labels[end].jobs[usize::from(self.labels[end].jobs[0] == next)];
            path.push(next as usize);
            end -= jobs[next as usize].length;
        }
        path.reverse();
        Ok((self.labels[last].gains[0], path))
    }

    /// For each time, the best that a path can still gain from there.
    pub fn futures(&self, prices: &[f64], stop: &Stop) -> Result<Vec<Labels>, Halt> {
        let mut futures = vec![Labels::EMPTY_PATH; self.labels.len()];
        for start in (0..futures.len()).rev() {
            stop.check()?;
            let mut labels = Labels::EMPTY_PATH;
            for &index in self.alive(start) {
                let job = &self.lattice.jobs[index as usize];
                let end = start + job.length;
                if end < job.lost() {
                    labels.offer(futures[end].without(index) + (job.gain(end) - prices[index as usize]), index);
                }
            }
            futures[start] = labels;
        }
        Ok(futures)
    }
}
