//! Shortest paths through a grid of (time, job) cells, where no job directly follows itself.
//!
//! Eight times are taken at once. Sums are in doubles, which vectors compare quickly: those of a
//! real sequence are exact, and rounding never lifts a label above one.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};

use super::capacity::CapacityBound;
use super::grid::{FullPath, PathCosts, Prices, TimeGrid, UNREACHABLE};
use crate::model::{Halt, Stop};
use crate::simd::{F64_LANES as LANES, load};
use crate::solvers::tardiness::curves::Curves;
use crate::sort;

/// The maximum number of strips, each of which takes 72 bytes.
const MAX_STRIPS: usize = 8_000_000;
const PRUNED: f64 = f64::INFINITY;
/// The work counted for each strip in a pass, in units of about a nanosecond.
const WORK_PER_STRIP: u64 = 3;
const WORK_PER_BLOCK: u64 = 30;

/// One job's costs at the eight consecutive completion times of a block.
#[derive(Clone, Copy)]
struct CostStrip {
    costs: [f64; LANES],
    job: u32,
    length: u32,
}

/// The (time, job) cells that are not yet pruned, in blocks of `LANES` times, with shortest-path labels. Block b
/// starts at time `LANES`·b + 1, and the label of time t is at index t + `LANES`.
pub(super) struct Cells {
    /// The strips, sorted by block and then from the longest job to the shortest.
    strips: Vec<CostStrip>,
    block_ends: Vec<usize>,
    horizon: usize,
    best: Vec<f64>,
    second: Vec<f64>,
    best_job: Vec<f64>,
}

/// A job that may finish at a given time, with its cost there.
pub(super) struct JobEnd {
    pub job: u32,
    pub cost: i64,
}

impl Cells {
    /// Builds the cells that the capacity bound does not put above `target`, and returns them with each job's
    /// minimum payment. Returns `None` if there are too many.
    pub fn new(
        grid: &TimeGrid<'_>,
        curves: &Curves,
        capacity: &CapacityBound,
        target: f64,
        stop: &Stop,
    ) -> Result<Option<(Self, Vec<f64>)>, Halt> {
        let price = |time: usize| capacity.prices.at(time as f64 * curves.step);
        let paid: Vec<f64> = (0..=grid.horizon).map(price).collect();
        let payment = |job: usize, end: usize| {
            curves.cost(job, end as i64) + paid[end] - paid[end - grid.lengths[job]]
        };

        let mut least = Vec::new();
        for (job, &length) in grid.lengths.iter().enumerate() {
            stop.check()?;
            let payments = (length..=grid.horizon).map(|end| payment(job, end));
            least.push(payments.fold(PRUNED, |least, one| if one < least { one } else { least }));
        }
        let gap = target + capacity.margin + paid[grid.horizon] - least.iter().sum::<f64>();

        let mut longest_first: Vec<usize> = (0..grid.n()).collect();
        sort::by_key(&mut longest_first, |job| -(grid.lengths[job] as i64));
        let mut cells = Self::empty(grid.horizon);
        for first in (1..=grid.horizon).step_by(LANES) {
            stop.check()?;
            for &job in &longest_first {
                let mut costs = [PRUNED; LANES];
                for end in first.max(grid.lengths[job])..(first + LANES).min(grid.horizon + 1) {
                    if payment(job, end) - least[job] <= gap {
                        costs[end - first] = grid.cost(job, end) as f64;
                    }
                }
                if costs != [PRUNED; LANES] {
                    cells.strips.push(CostStrip {
                        costs,
                        job: job as u32,
                        length: grid.lengths[job] as u32,
                    });
                }
            }

            cells.block_ends.push(cells.strips.len());
            if cells.strips.len() > MAX_STRIPS {
                return Ok(None);
            }
        }
        Ok(Some((cells, least)))
    }

    fn empty(horizon: usize) -> Self {
        let column = || vec![PRUNED; horizon + 3 * LANES];
        let mut best = column();
        best[LANES] = 0.0;
        Self {
            strips: Vec::new(),
            block_ends: vec![0],
            horizon,
            best,
            second: column(),
            best_job: column(),
        }
    }

    pub fn work_per_path(&self) -> u64 {
        WORK_PER_STRIP * self.strips.len() as u64 + WORK_PER_BLOCK * self.block_ends.len() as u64
    }

    /// Iterates over the jobs that may finish at time `end`, which must be at least 1.
    #[inline(always)]
    pub fn at(&self, end: usize) -> impl Iterator<Item = JobEnd> {
        let block = (end - 1) / LANES;
        let lane = (end - 1) % LANES;
        let strips = self.strips[self.block_ends[block]..self.block_ends[block + 1]].iter();
        strips
            .filter(move |strip| strip.costs[lane] < PRUNED)
            .map(move |strip| JobEnd {
                job: strip.job,
                cost: strip.costs[lane] as i64,
            })
    }

    /// Returns the minimum cost of a path up to `time` that does not end with `job`.
    #[inline(always)]
    fn past(&self, time: usize, job: u32) -> f64 {
        let index = time + LANES;
        if self.best_job[index] == f64::from(job) {
            self.second[index]
        } else {
            self.best[index]
        }
    }

    /// Returns the shortest path under the multipliers, or `None` if all paths have been pruned.
    pub fn best_path(&mut self, grid: &TimeGrid<'_>, prices: &Prices) -> Option<FullPath> {
        let of_job: Vec<f64> = prices.of_job.iter().map(|&price| price as f64).collect();
        dispatch!(grid.level, simd => self.label(simd, &of_job));

        let least = self.best[self.horizon + LANES];
        let mut jobs = Vec::new();
        let mut end = self.horizon;
        let mut next = u32::MAX;
        while end > 0 && least < PRUNED {
            let mut job = self.best_job[end + LANES] as u32;
            if job == next {
                let through = |cell: &JobEnd| {
                    let own = cell.job as usize;
                    self.past(end - grid.lengths[own], cell.job) + (cell.cost as f64 - of_job[own])
                };
                let others = self.at(end).filter(|cell| cell.job != next);
                job = others.min_by(|a, b| through(a).total_cmp(&through(b)))?.job;
            }
            jobs.push(job as usize);
            end -= grid.lengths[job as usize];
            next = job;
        }

        jobs.reverse();
        (least < PRUNED).then(|| FullPath {
            jobs,
            bound: least as i64 + prices.total,
        })
    }

    #[inline(always)]
    fn label<S: Simd>(&mut self, simd: S, prices: &[f64]) {
        for (block, ends) in self.block_ends.windows(2).enumerate() {
            let first = LANES * block + 1 + LANES;
            let mut best = f64x8::splat(simd, PRUNED);
            let mut second = best;
            let mut best_job = best;

            // A long job starts before all of the block's times, so it serves them at once.
            let mut strips = &self.strips[ends[0]..ends[1]];
            while let [strip, rest @ ..] = strips
                && strip.length as usize >= LANES
            {
                strips = rest;
                let start = first - strip.length as usize;
                let job = f64x8::splat(simd, strip.job.into());
                let would_repeat = load::<S, f64x8<S>>(simd, &self.best_job, start).simd_eq(job);
                let past: f64x8<S> = would_repeat.select(
                    load(simd, &self.second, start),
                    load(simd, &self.best, start),
                );

                let own = f64x8::load_array_ref(simd, &strip.costs) - prices[strip.job as usize];
                let cost = past + own;
                second = second.min(best.max(cost));
                best_job = cost.simd_lt(best).select(job, best_job);
                best = best.min(cost);
            }
            best.store_slice(&mut self.best[first..first + LANES]);
            second.store_slice(&mut self.second[first..first + LANES]);
            best_job.store_slice(&mut self.best_job[first..first + LANES]);

            // A short job may start among the same times, so they are taken one by one.
            for lane in 0..if strips.is_empty() { 0 } else { LANES } {
                let index = first + lane;
                for strip in strips {
                    let start = index - strip.length as usize;
                    let own = strip.costs[lane] - prices[strip.job as usize];
                    if self.best[start] + own >= self.second[index] {
                        continue;
                    }

                    let cost = self.past(start - LANES, strip.job) + own;
                    if cost < self.best[index] {
                        self.second[index] = self.best[index];
                        self.best[index] = cost;
                        self.best_job[index] = strip.job.into();
                    } else if cost < self.second[index] {
                        self.second[index] = cost;
                    }
                }
            }
        }
    }

    /// Prunes the cells on no path of cost at most `target`. Returns the minimum cost from each time to the end.
    pub fn prune(&mut self, grid: &TimeGrid<'_>, prices: &Prices, target: i64) -> Vec<PathCosts> {
        self.best_path(grid, prices);
        let limit = (target - prices.total) as f64;
        let mut futures = vec![PathCosts::NONE; self.horizon + 1];
        futures[self.horizon] = PathCosts::EMPTY_PATH;

        for end in (1..=self.horizon).rev() {
            let block = (end - 1) / LANES;
            let lane = (end - 1) % LANES;
            let future = futures[end];
            for index in self.block_ends[block]..self.block_ends[block + 1] {
                let CostStrip { job, length, .. } = self.strips[index];
                let cost = self.strips[index].costs[lane];
                if cost == PRUNED {
                    continue;
                }

                let start = end - length as usize;
                let onward = future.without(job) + (cost as i64 - prices.of_job[job as usize]);
                if onward < UNREACHABLE / 2 && self.past(start, job) + onward as f64 <= limit {
                    futures[start].offer(onward, job);
                } else {
                    self.strips[index].costs[lane] = PRUNED;
                }
            }
        }

        self.drop_pruned_strips();
        futures
    }

    fn drop_pruned_strips(&mut self) {
        let mut kept = 0;
        let mut start = 0;
        for end in &mut self.block_ends {
            for index in start..*end {
                self.strips[kept] = self.strips[index];
                kept += usize::from(self.strips[index].costs != [PRUNED; LANES]);
            }
            start = *end;
            *end = kept;
        }
        self.strips.truncate(kept);
    }
}
