//! Chooses which jobs to schedule on time, given their relative order: a knapsack over completion time.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};

use super::lattice::{Lattice, LatticeJob};
use crate::simd::{BitRows, MAX_LANES as LANES, load};
use crate::sort;

pub(super) struct OnTimeSelection {
    lattice: Lattice,
    /// The lattice's gains in single precision, for twice the SIMD lanes. They only propose a set of jobs.
    gains: Vec<Vec<f32>>,
    /// For each time cell, the maximum gain of a set of jobs that ends there.
    best: Vec<f32>,
    /// The decisions for backtracking: for each job, the cells in which starting it was an improvement.
    taken: BitRows,
    /// The work done so far, in vector operations.
    pub work: u64,
}

impl OnTimeSelection {
    pub fn new(lattice: Lattice) -> Self {
        let narrowed = |job: &LatticeJob| job.gains.iter().map(|&gain| gain as f32).collect();
        Self {
            gains: lattice.jobs.iter().map(narrowed).collect(),
            best: vec![0.0; lattice.horizon + LANES],
            lattice,
            taken: BitRows::default(),
            work: 0,
        }
    }

    /// Selects the subset of maximum gain, and moves the other jobs to the end. `bias` is added to each job's gain.
    pub fn choose(&mut self, level: Level, order: &mut [usize], bias: &[f32]) {
        dispatch!(level, simd => self.fill(simd, order, bias));
        let most = self.best.iter().copied().fold(0.0, f32::max);
        let mut cell = self.best.iter().position(|&gain| gain == most).unwrap_or(0);

        let mut is_given_up = vec![true; order.len()];
        for (row, &job) in order.iter().enumerate().rev() {
            if let Some(start) = cell.checked_sub(self.lattice.jobs[job].length)
                && self.taken.get(row, start)
            {
                is_given_up[job] = false;
                cell = start;
            }
        }
        sort::by_key(order, |job| is_given_up[job].into());
    }

    #[inline(always)]
    fn fill<S: Simd>(&mut self, simd: S, order: &[usize], bias: &[f32]) {
        self.best.fill(f32::NEG_INFINITY);
        self.best[0] = 0.0;
        self.taken.clear();

        let mut last_reached = 0;
        for &index in order {
            let job = &self.lattice.jobs[index];
            let starts = job.lost.saturating_sub(job.length).min(last_reached + 1);

            // Downwards, so that each sum reads values from before this job.
            for (block, taken) in self.taken.push_row(starts).iter_mut().enumerate().rev() {
                let start = block * LANES;
                let end = start + job.length;
                let gain: f32x16<S> = load(simd, &self.gains[index], job.offset(end));
                let with = load::<S, f32x16<S>>(simd, &self.best, start) + (gain + bias[index]);
                let without = load(simd, &self.best, end);

                let is_better = with.simd_gt(without) & gain.simd_gt(0.0);
                is_better
                    .select(with, without)
                    .store_slice(&mut self.best[end..end + LANES]);
                *taken = is_better.to_bitmask() as u16;
            }

            if starts > 0 {
                last_reached = last_reached.max(starts - 1 + job.length);
            }
        }
        self.work += self.taken.word_count() as u64;
    }
}
