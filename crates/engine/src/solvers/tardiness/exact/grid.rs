//! Job costs rounded to integers, so that sums are exact, and dominance rules for adjacent jobs.
//!
//! Among the optimal sequences, take the lexicographically first by the jobs' ranks. No rearrangement of adjacent
//! jobs in it is cheaper, or as cheap with a lower rank in front. So all orders that allow one can be excluded.

use fearless_simd::Level;

use crate::solvers::tardiness::curves::Curves;
use crate::sort;

/// The number of bits to which the largest expected cost or multiplier is scaled.
const BITS: i32 = 38;
/// The cap on integer costs and multipliers. With [`MAX_JOBS`] a sequence's sums are exact in an `f64`, and with
/// [`MAX_HORIZON`] no path's sum comes near [`UNREACHABLE`].
pub(super) const LARGEST: i64 = 1 << 40;
pub(super) const MAX_JOBS: usize = 2000;
pub(super) const MAX_HORIZON: i64 = 1 << 20;
pub(super) const UNREACHABLE: i64 = 1 << 62;

pub(super) struct TimeGrid<'a> {
    curves: &'a Curves,
    /// Each job's duration, in time steps.
    pub lengths: Vec<usize>,
    pub horizon: usize,
    /// The power of two by which costs are multiplied before they are rounded to integers.
    pub quanta: f64,
    ranks: Vec<usize>,
    pub level: Level,
}

/// The jobs' Lagrange multipliers as scaled integers, followed by two zeros for the ends of a path.
pub(super) struct Prices {
    pub of_job: Vec<i64>,
    pub total: i64,
}

/// A relaxed sequence, which may repeat or omit jobs, that fills the time from 0 to the horizon.
pub(super) struct FullPath {
    pub jobs: Vec<usize>,
    /// The path's Lagrangian value: its cost, minus the multiplier of each job visited, plus all multipliers.
    pub bound: i64,
}

/// The costs of the best path to or from a node, whose adjacent job is `job`, and of the best with another job.
#[derive(Clone, Copy)]
pub(super) struct PathCosts {
    pub best: i64,
    pub second: i64,
    pub job: u32,
}

impl PathCosts {
    pub const NONE: Self = Self {
        best: UNREACHABLE,
        second: UNREACHABLE,
        job: u32::MAX,
    };
    pub const EMPTY_PATH: Self = Self {
        best: 0,
        ..Self::NONE
    };

    /// Returns the minimum cost of a path whose adjacent job is not `job`.
    #[inline(always)]
    pub fn without(self, job: u32) -> i64 {
        std::hint::select_unpredictable(self.job == job, self.second, self.best)
    }

    #[inline(always)]
    pub fn offer(&mut self, cost: i64, job: u32) {
        let runner_up = self.second.min(self.best.max(cost));
        self.second = std::hint::select_unpredictable(self.job == job, self.second, runner_up);
        self.job = std::hint::select_unpredictable(cost < self.best, job, self.job);
        self.best = self.best.min(cost);
    }
}

impl Prices {
    pub fn new(multipliers: &[f64]) -> Self {
        let clamped = |&multiplier: &f64| (multiplier as i64).clamp(-LARGEST, LARGEST);
        let of_job: Vec<i64> = multipliers.iter().map(clamped).chain([0, 0]).collect();
        Self {
            total: of_job.iter().sum(),
            of_job,
        }
    }
}

impl<'a> TimeGrid<'a> {
    /// Creates the grid, scaled so that `largest`, the greatest expected cost or multiplier, fits.
    pub fn new(curves: &'a Curves, largest: f64, level: Level) -> Self {
        let jobs = &curves.jobs;
        let mut by_rank: Vec<usize> = (0..jobs.len()).collect();
        sort::by_float(&mut by_rank, |job| jobs[job].due);
        let mut ranks = vec![0; jobs.len()];
        for (rank, job) in by_rank.into_iter().enumerate() {
            ranks[job] = rank;
        }

        Self {
            curves,
            lengths: jobs.iter().map(|job| job.steps as usize).collect(),
            horizon: curves.horizon as usize,
            quanta: libm::scalbn(1.0, BITS - 1 - libm::ilogb(largest)),
            ranks,
            level,
        }
    }

    pub fn n(&self) -> usize {
        self.lengths.len()
    }

    /// Returns the job's scaled cost at time `end`, rounded down so that lower bounds stay valid.
    #[inline(always)]
    pub fn cost(&self, job: usize, end: usize) -> i64 {
        ((self.curves.cost(job, end as i64) * self.quanta) as i64).min(LARGEST)
    }

    pub fn total(&self, order: &[usize]) -> i64 {
        let mut end = 0;
        let costs = order.iter().map(|&job| {
            end += self.lengths[job];
            self.cost(job, end)
        });
        costs.sum()
    }

    /// Returns whether `first` then `second`, finishing at `end` with total `cost`, is not dominated by their swap.
    #[inline(always)]
    pub fn allows_pair(&self, first: usize, second: usize, end: usize, cost: i64) -> bool {
        let swapped = self.cost(second, end - self.lengths[first]) + self.cost(first, end);
        cost < swapped + i64::from(self.ranks[first] < self.ranks[second])
    }

    /// Returns whether three adjacent jobs are not dominated by another order of them. Both pairs must be allowed.
    #[inline(always)]
    pub fn allows_triple(&self, [a, b, c]: [usize; 3], end: usize, cost: i64) -> bool {
        let beats =
            |other: i64, front: usize| cost < other + i64::from(self.ranks[a] < self.ranks[front]);
        let start = end - self.lengths[a] - self.lengths[b] - self.lengths[c];
        let c_first = self.cost(c, start + self.lengths[c]);
        let a_last = self.cost(a, end);
        let before_a = end - self.lengths[a];

        beats(
            self.cost(b, start + self.lengths[b]) + self.cost(c, before_a) + a_last,
            b,
        ) && beats(
            c_first + self.cost(a, end - self.lengths[b]) + self.cost(b, end),
            c,
        ) && beats(c_first + self.cost(b, before_a) + a_last, c)
    }
}
