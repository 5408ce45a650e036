//! A dynamic programme over time for the best relaxed sequence (path) in which no job directly follows itself.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

use super::incumbent::JobPath;
use crate::model::{Halt, Stop};
use crate::simd::{F64_LANES as LANES, load};
use crate::solvers::late_weight::lattice::Lattice;
use crate::sort;

pub(super) const NO_JOB: u32 = u32::MAX;

/// The gains of the best and second-best paths at one time, which differ in the job adjacent to that time.
#[derive(Clone, Copy)]
pub(super) struct Labels {
    gains: [f64; 2],
    jobs: [u32; 2],
}

impl Labels {
    const EMPTY_PATH: Self = Self {
        gains: [0.0, f64::NEG_INFINITY],
        jobs: [NO_JOB; 2],
    };

    /// Returns the gain of the best path whose adjacent job is not `job`.
    #[inline(always)]
    pub fn without(&self, job: u32) -> f64 {
        self.gains[usize::from(self.jobs[0] == job)]
    }

    #[inline(always)]
    fn offer(&mut self, gain: f64, job: u32) {
        if gain > self.gains[0] {
            self.gains = [gain, self.gains[0]];
            self.jobs = [job, self.jobs[0]];
        } else if gain > self.gains[1] {
            self.gains[1] = gain;
            self.jobs[1] = job;
        }
    }
}

/// The [`Labels`] of every time, as arrays for SIMD. Time t is at index t + `LANES`, after unreachable padding.
struct LabelColumns {
    gains: [Vec<f64>; 2],
    jobs: [Vec<f64>; 2],
}

impl LabelColumns {
    fn new(horizon: usize) -> Self {
        let column = |value: f64| vec![value; horizon + 2 * LANES + 1];
        let mut columns = Self {
            gains: [f64::NEG_INFINITY; 2].map(column),
            jobs: [f64::from(NO_JOB); 2].map(column),
        };
        columns.set(0, Labels::EMPTY_PATH);
        columns
    }

    #[inline(always)]
    fn get(&self, time: usize) -> Labels {
        let index = time + LANES;
        Labels {
            gains: [self.gains[0][index], self.gains[1][index]],
            jobs: [self.jobs[0][index] as u32, self.jobs[1][index] as u32],
        }
    }

    #[inline(always)]
    fn set(&mut self, time: usize, labels: Labels) {
        for rank in 0..2 {
            self.gains[rank][time + LANES] = labels.gains[rank];
            self.jobs[rank][time + LANES] = labels.jobs[rank].into();
        }
    }
}

pub(super) struct Paths<'a> {
    pub lattice: &'a Lattice,
    /// The jobs of non-zero length, in decreasing order of the last time at which they gain anything.
    timed: Vec<u32>,
    /// The jobs that last fewer time steps than a vector has lanes, and so are computed one step at a time.
    short: Vec<u32>,
    labels: LabelColumns,
}

impl<'a> Paths<'a> {
    pub fn new(lattice: &'a Lattice) -> Self {
        let job = |index: &u32| &lattice.jobs[*index as usize];
        let mut timed: Vec<u32> = (0..lattice.jobs.len() as u32).collect();
        timed.retain(|index| job(index).length > 0);
        sort::by_key(&mut timed, |index| -(job(&index).lost as i64));

        let mut short = timed.clone();
        short.retain(|index| job(index).length < LANES);
        Self {
            lattice,
            timed,
            short,
            labels: LabelColumns::new(lattice.horizon),
        }
    }

    /// Returns the number of (time, job) pairs that one pass visits, plus one so that it is never zero.
    pub fn work_per_round(&self) -> f64 {
        self.lattice
            .jobs
            .iter()
            .map(|job| job.lost as f64)
            .sum::<f64>()
            + 1.0
    }

    /// Returns the jobs that still have a positive gain if they finish at `time`.
    pub fn alive(&self, time: usize) -> &[u32] {
        let is_alive = |&job: &u32| self.lattice.jobs[job as usize].lost > time;
        &self.timed[..self.timed.partition_point(is_alive)]
    }

    /// Returns the path of maximum gain, net of the multipliers `prices`.
    pub fn best(&mut self, level: Level, prices: &[f64], stop: &Stop) -> Result<JobPath, Halt> {
        stop.check()?;
        dispatch!(level, simd => {
            for first in (1..=self.lattice.horizon).step_by(LANES) {
                self.label_by_long_jobs(simd, first, prices);
                self.label_by_short_jobs(first, prices);
            }
        });

        let gains = &self.labels.gains[0][LANES..];
        let better = |best: usize, end: usize| if gains[end] > gains[best] { end } else { best };
        let mut end = (0..gains.len()).fold(0, better);
        let mut path = JobPath {
            jobs: Vec::new(),
            gain: gains[end],
        };

        let mut job = NO_JOB;
        while end > 0 {
            let last_jobs = self.labels.get(end).jobs;
            job = last_jobs[usize::from(last_jobs[0] == job)];
            path.jobs.push(job as usize);
            end -= self.lattice.jobs[job as usize].length;
        }
        path.jobs.reverse();
        Ok(path)
    }

    /// Computes the labels of the times `first..first + LANES` together, for the jobs that start before all of them.
    #[inline(always)]
    fn label_by_long_jobs<S: Simd>(&mut self, simd: S, first: usize, prices: &[f64]) {
        let mut best = f64x8::splat(simd, f64::NEG_INFINITY);
        let mut second = best;
        let mut best_job = f64x8::splat(simd, NO_JOB.into());
        let mut second_job = best_job;

        for &index in self.alive(first) {
            let job = &self.lattice.jobs[index as usize];
            if job.length < LANES || job.length > first + LANES {
                continue;
            }

            let start = first + LANES - job.length;
            let this_job = f64x8::splat(simd, index.into());
            let would_repeat =
                load::<S, f64x8<S>>(simd, &self.labels.jobs[0], start).simd_eq(this_job);
            let past: f64x8<S> = would_repeat.select(
                load(simd, &self.labels.gains[1], start),
                load(simd, &self.labels.gains[0], start),
            );
            let own: f64x8<S> = load(simd, &job.gains, job.offset(first));
            let gain = past + (own - prices[index as usize]);

            // `Labels::offer`, in each lane.
            let is_second = gain.simd_gt(second) & own.simd_gt(0.0);
            let is_best = is_second & gain.simd_gt(best);
            second = is_best.select(best, is_second.select(gain, second));
            second_job = is_best.select(best_job, is_second.select(this_job, second_job));
            best = is_best.select(gain, best);
            best_job = is_best.select(this_job, best_job);
        }

        let times = first + LANES..first + 2 * LANES;
        best.store_slice(&mut self.labels.gains[0][times.clone()]);
        second.store_slice(&mut self.labels.gains[1][times.clone()]);
        best_job.store_slice(&mut self.labels.jobs[0][times.clone()]);
        second_job.store_slice(&mut self.labels.jobs[1][times]);
    }

    /// Updates the same labels one time after another, for the short jobs, which may start within that range.
    #[inline(always)]
    fn label_by_short_jobs(&mut self, first: usize, prices: &[f64]) {
        for end in first..first + LANES {
            let mut labels = self.labels.get(end);
            for &index in &self.short {
                let job = &self.lattice.jobs[index as usize];
                if job.lost <= end {
                    break;
                }

                let start = end + LANES - job.length;
                let would_repeat = self.labels.jobs[0][start] == f64::from(index);
                let past = self.labels.gains[usize::from(would_repeat)][start];
                labels.offer(past + (job.gain(end) - prices[index as usize]), index);
            }
            self.labels.set(end, labels);
        }
    }

    /// Returns, for each time, the maximum net gain of the rest of a path from that time on.
    pub fn futures(&self, prices: &[f64], stop: &Stop) -> Result<Vec<Labels>, Halt> {
        let mut futures = vec![Labels::EMPTY_PATH; self.lattice.horizon + 1];
        for start in (0..futures.len()).rev() {
            stop.check()?;

            let mut labels = Labels::EMPTY_PATH;
            for &index in self.alive(start) {
                let job = &self.lattice.jobs[index as usize];
                let end = start + job.length;
                if end < job.lost {
                    let net_gain = job.gain(end) - prices[index as usize];
                    labels.offer(futures[end].without(index) + net_gain, index);
                }
            }
            futures[start] = labels;
        }
        Ok(futures)
    }
}
