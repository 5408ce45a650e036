//! Which jobs to try for when their order is fixed: a knapsack over completion time.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};

use crate::simd::load;
use crate::solvers::lattice::Lattice;

const LANES: usize = 16;

pub(super) struct Selection {
    lattice: Lattice,
    /// The lattice's, in single precision for twice the lanes. They only propose a set.
    gains: Vec<Vec<f32>>,
    /// The most gain of a set that ends in each cell.
    best: Vec<f32>,
    taken: Vec<u16>,
    rows: Vec<usize>,
    /// In vectors.
    pub work: u64,
}

impl Selection {
    pub fn new(lattice: Lattice) -> Self {
        let gains = lattice
            .jobs
            .iter()
            .map(|job| job.gains.iter().map(|&gain| gain as f32).collect())
            .collect();
        Self {
            best: vec![0.0; lattice.horizon + LANES],
            lattice,
            gains,
            taken: vec![],
            rows: vec![],
            work: 0,
        }
    }

    /// Moves the jobs that are not worth trying for to the end. `bias` is added to a job's gain.
    pub fn choose(&mut self, order: &mut [usize], bias: &[f32]) {
        dispatch!(Level::new(), simd => self.fill(simd, order, bias));
        let most = self.best.iter().copied().fold(0.0, f32::max);
        let mut cell = self.best.iter().position(|&gain| gain == most).unwrap_or(0);
        let mut given_up = vec![true; order.len()];
        for (&job, row) in order.iter().zip(self.rows.windows(2)).rev() {
            if let Some(start) = cell.checked_sub(self.lattice.jobs[job].length)
                && self.taken[row[0]..row[1]]
                    .get(start / LANES)
                    .is_some_and(|bits| bits >> (start % LANES) & 1 == 1)
            {
                (given_up[job], cell) = (false, start);
            }
        }
        order.sort_by_key(|&job| given_up[job]);
    }

    #[inline(always)]
    fn fill<S: Simd>(&mut self, simd: S, order: &[usize], bias: &[f32]) {
        self.best.fill(f32::NEG_INFINITY);
        self.best[0] = 0.0;
        self.taken.clear();
        self.rows.clear();
        self.rows.push(0);
        let mut reach = 0;
        for &job in order {
            let item = &self.lattice.jobs[job];
            let starts = item.lost.saturating_sub(item.length).min(reach + 1);
            let row = self.taken.len();
            self.taken.resize(row + starts.div_ceil(LANES), 0);
            // Downwards, so that each sum reads values from before this job.
            for (block, taken) in self.taken[row..].iter_mut().enumerate().rev() {
                let (start, end) = (block * LANES, block * LANES + item.length);
                let gain: f32x16<S> = load(simd, &self.gains[job], item.offset(end));
                let with = load::<S, f32x16<S>>(simd, &self.best, start) + (gain + bias[job]);
                let without = load(simd, &self.best, end);
                let better = with.simd_gt(without) & gain.simd_gt(0.0);
                better
                    .select(with, without)
                    .store_slice(&mut self.best[end..end + LANES]);
                *taken = better.to_bitmask() as u16;
            }
            if starts > 0 {
                reach = reach.max(starts - 1 + item.length);
            }
            self.rows.push(self.taken.len());
        }
        self.work += self.taken.len() as u64;
    }
}
