//! The best path through time in which no job follows itself.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

use crate::problem::{Halt, Stop};
use crate::simd::load;
use crate::solvers::lattice::Lattice;

pub(super) const NO_JOB: u32 = u32::MAX;
const LANES: usize = 8;

const UNREACHED: [f64; 4] = [
    f64::NEG_INFINITY,
    f64::NEG_INFINITY,
    NO_JOB as f64,
    NO_JOB as f64,
];

/// The two best paths at one time, with different jobs next to it.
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

    #[inline(always)]
    pub fn without(&self, job: u32) -> f64 {
        self.gains[usize::from(self.jobs[0] == job)]
    }

    #[inline(always)]
    fn offer(&mut self, gain: f64, job: u32) {
        if gain > self.gains[1] {
            *self = if gain > self.gains[0] {
                Self {
                    gains: [gain, self.gains[0]],
                    jobs: [job, self.jobs[0]],
                }
            } else {
                Self {
                    gains: [self.gains[0], gain],
                    jobs: [self.jobs[0], job],
                }
            };
        }
    }
}

pub(super) struct Paths<'a> {
    pub lattice: &'a Lattice,
    /// The jobs that take time, those lost last coming first.
    timed: Vec<u32>,
    /// Those of them that are shorter than a vector of cells.
    short: Vec<u32>,
    /// The [`Labels`] of each time, in columns: the two gains, then the two jobs. Time 0 is at index `LANES`.
    columns: [Vec<f64>; 4],
}

impl<'a> Paths<'a> {
    pub fn new(lattice: &'a Lattice) -> Self {
        let mut timed: Vec<u32> = (0..lattice.jobs.len() as u32).collect();
        timed.retain(|&job| lattice.jobs[job as usize].length > 0);
        timed.sort_by_key(|&job| std::cmp::Reverse(lattice.jobs[job as usize].lost));
        let short = timed
            .iter()
            .copied()
            .filter(|&job| lattice.jobs[job as usize].length < LANES)
            .collect();
        let mut columns = UNREACHED.map(|value| vec![value; lattice.horizon + 2 * LANES + 1]);
        columns[0][LANES] = 0.0;
        Self {
            lattice,
            timed,
            short,
            columns,
        }
    }

    pub fn work_per_round(&self) -> f64 {
        self.lattice
            .jobs
            .iter()
            .map(|job| job.lost as f64)
            .sum::<f64>()
            + 1.0
    }

    /// The jobs that still gain by ending at `time`.
    pub fn alive(&self, time: usize) -> &[u32] {
        &self.timed[..self
            .timed
            .partition_point(|&job| self.lattice.jobs[job as usize].lost > time)]
    }

    #[inline(always)]
    fn labels(&self, time: usize) -> Labels {
        let [best, second, job, other] = self.columns.each_ref().map(|column| column[time + LANES]);
        Labels {
            gains: [best, second],
            jobs: [job as u32, other as u32],
        }
    }

    /// Labels the times `first..first + LANES`. A long job starts before all of them, so it serves them at once.
    #[inline(always)]
    fn label_block<S: Simd>(&mut self, simd: S, first: usize, prices: &[f64]) {
        let jobs = &self.lattice.jobs;
        let [mut best, mut second, mut last, mut other] =
            UNREACHED.map(|value| f64x8::splat(simd, value));
        for &index in self.alive(first) {
            let job = &jobs[index as usize];
            let Some(start) = (first + LANES)
                .checked_sub(job.length)
                .filter(|_| job.length >= LANES)
            else {
                continue;
            };
            let (own, name) = (
                load::<S, f64x8<S>>(simd, &job.gains, job.offset(first)),
                f64x8::splat(simd, index.into()),
            );
            let repeats = load::<S, f64x8<S>>(simd, &self.columns[2], start).simd_eq(name);
            let past: f64x8<S> = repeats.select(
                load(simd, &self.columns[1], start),
                load(simd, &self.columns[0], start),
            );
            let gain = past + (own - prices[index as usize]);
            let places = gain.simd_gt(second) & own.simd_gt(0.0);
            let wins = places & gain.simd_gt(best);
            (second, other) = (
                wins.select(best, places.select(gain, second)),
                wins.select(last, places.select(name, other)),
            );
            (best, last) = (wins.select(gain, best), wins.select(name, last));
        }
        for (column, values) in self.columns.iter_mut().zip([best, second, last, other]) {
            values.store_slice(&mut column[first + LANES..first + 2 * LANES]);
        }
        for end in first..first + LANES {
            let mut labels = self.labels(end);
            for &index in self
                .short
                .iter()
                .take_while(|&&index| jobs[index as usize].lost > end)
            {
                // Before time 0 lies unreached padding.
                let (job, start) = (
                    &jobs[index as usize],
                    end + LANES - jobs[index as usize].length,
                );
                let past =
                    self.columns[usize::from(self.columns[2][start] == f64::from(index))][start];
                labels.offer(past + (job.gain(end) - prices[index as usize]), index);
            }
            let values = [
                labels.gains[0],
                labels.gains[1],
                labels.jobs[0].into(),
                labels.jobs[1].into(),
            ];
            self.columns
                .iter_mut()
                .zip(values)
                .for_each(|(column, value)| column[end + LANES] = value);
        }
    }

    /// The path of most gain after the prices, and that gain.
    pub fn best(&mut self, prices: &[f64], stop: &Stop) -> Result<(f64, Vec<usize>), Halt> {
        stop.check()?;
        dispatch!(Level::new(), simd => {
            for first in (1..=self.lattice.horizon).step_by(LANES) {
                self.label_block(simd, first, prices);
            }
        });
        let gains = &self.columns[0][LANES..];
        let last = (0..gains.len()).fold(
            0,
            |last, end| if gains[end] > gains[last] { end } else { last },
        );
        let (mut path, mut end, mut next) = (Vec::new(), last, NO_JOB);
        while end > 0 {
            let jobs = self.labels(end).jobs;
            next = jobs[usize::from(jobs[0] == next)];
            path.push(next as usize);
            end -= self.lattice.jobs[next as usize].length;
        }
        path.reverse();
        Ok((gains[last], path))
    }

    /// For each time, the best that a path can still gain from there.
    pub fn futures(&self, prices: &[f64], stop: &Stop) -> Result<Vec<Labels>, Halt> {
        let mut futures = vec![Labels::EMPTY_PATH; self.lattice.horizon + 1];
        for start in (0..futures.len()).rev() {
            stop.check()?;
            let mut labels = Labels::EMPTY_PATH;
            for &index in self.alive(start) {
                let job = &self.lattice.jobs[index as usize];
                let end = start + job.length;
                if end < job.lost {
                    labels.offer(
                        futures[end].without(index) + (job.gain(end) - prices[index as usize]),
                        index,
                    );
                }
            }
            futures[start] = labels;
        }
        Ok(futures)
    }
}
