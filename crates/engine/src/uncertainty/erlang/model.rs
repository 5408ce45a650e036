//! The Erlang model of Bożejko, Rajba and Wodecki: a job of nominal duration p lasts Gamma(shape λp, rate λ).
//!
//! A completion time is then Gamma(λC, λ), so a job's probability of being late depends only on its nominal
//! completion C. Times here are counted in *steps*: multiples of the durations' greatest common divisor.

use super::poisson::Masses;
use crate::model::{Job, Scale, SingleMachine, gcd};
use crate::sort;
use crate::uncertainty::gamma;

/// The threshold below which a probability, variance or covariance is treated as zero.
pub const NEGLIGIBLE: f64 = 1e-14;
/// The maximum size of the table of lateness probabilities (48 MB). Beyond it they are computed on demand.
const MAX_TABLE_CELLS: f64 = 6e6;
/// The maximum table size for each job if shapes are fractional, since each cell then costs a full evaluation.
const MAX_FRACTIONAL_CELLS_PER_JOB: f64 = 2e4;
/// The minimum gamma shape of the shortest job, which determines the rate λ.
const MIN_SHAPE: f64 = 2.0;

/// A job with its nominal completion time, and its probability of being late there.
#[derive(Clone, Copy, Debug)]
pub struct Placed {
    pub job: usize,
    pub end: i64,
    pub late: f64,
}

#[derive(Clone, Copy)]
pub struct ErlangJob {
    pub steps: i64,
    pub weight: f64,
    /// The last nominal completion time, in steps, at which the job is certainly on time.
    pub safe: i64,
    /// The first nominal completion time, in steps, at which the job is certainly late.
    pub lost: i64,
    /// The due date multiplied by the rate λ.
    pub due: f64,
    /// The index in the table of the job's probability of being late at time `safe`.
    offset: usize,
}

/// A job's probability of being late, P(N(λd) < shape), for each integer shape at which it is uncertain.
#[derive(Clone, Copy)]
pub(super) struct PoissonWindow<'a> {
    pub first_shape: i64,
    pub below: &'a [f64],
}

pub struct Erlang {
    jobs: Vec<ErlangJob>,
    shape_per_step: f64,
    /// The scale 1/λ of the gamma distributions, in the user's time unit.
    time_per_shape: f64,
    table: Vec<f64>,
    /// The number of table cells for each time step: one for each unit of shape if shapes are integers, else 1.
    stride: i64,
}

impl Erlang {
    /// Creates the model with the standard rate λ = max(2 / shortest duration, 1).
    pub fn new(instance: &SingleMachine) -> Self {
        Self::with_ticks_per_shape(instance, Self::ticks_per_shape(instance))
    }

    /// Returns the scale 1/λ, in ticks, for the standard rate λ.
    pub fn ticks_per_shape(instance: &SingleMachine) -> f64 {
        let durations: Vec<i64> = instance.jobs().iter().map(|job| job.p.0).collect();
        Self::ticks_per_shape_of(&durations, instance.time_scale())
    }

    /// Returns the scale 1/λ, in ticks, for any list of durations. It depends on the shortest positive one.
    pub fn ticks_per_shape_of(durations: &[i64], scale: Scale) -> f64 {
        let shortest = durations.iter().copied().filter(|&p| p > 0).min();
        (shortest.unwrap_or(1) as f64 / MIN_SHAPE).min(scale.ticks_per_unit() as f64)
    }

    /// Creates the model with any positive scale 1/λ, which is the variance that one tick of work adds.
    pub fn with_ticks_per_shape(instance: &SingleMachine, ticks_per_shape: f64) -> Self {
        let step = gcd(instance.jobs().iter().map(|job| job.p.0));
        let shape_per_step = step as f64 / ticks_per_shape;
        let horizon = instance.total_duration().0 / step;

        let in_steps = |job: &Job| {
            let due = job.d.0 as f64 / ticks_per_shape;
            let mut safe = 0;
            let mut lost = 1;
            if due > 0.0 {
                let support = gamma::support(due);
                safe = ((support.start / shape_per_step) as i64).min(horizon);
                lost = ((support.end + 1.0) / shape_per_step).ceil() as i64;
            }

            ErlangJob {
                steps: job.p.0 / step,
                weight: instance.in_units(job.w),
                safe,
                lost: lost.clamp(safe + 1, horizon + 1),
                due,
                offset: 0,
            }
        };

        Self {
            jobs: instance.jobs().iter().map(in_steps).collect(),
            shape_per_step,
            time_per_shape: ticks_per_shape / instance.time_scale().ticks_per_unit() as f64,
            table: Vec::new(),
            stride: 1,
        }
    }

    /// Precomputes each job's probabilities of being late, if the table is small enough. That speeds up searches.
    pub fn tabulated(mut self) -> Self {
        let cells: f64 = self
            .jobs
            .iter()
            .map(|job| (job.lost - job.safe + 1) as f64)
            .sum();
        let has_integer_shapes =
            self.shape_per_step.fract() == 0.0 && cells * self.shape_per_step <= MAX_TABLE_CELLS;
        let most_fractional = MAX_FRACTIONAL_CELLS_PER_JOB * self.jobs.len() as f64;
        if !has_integer_shapes && cells > most_fractional.min(MAX_TABLE_CELLS) {
            return self;
        }

        if has_integer_shapes {
            self.stride = self.shape_per_step as i64;
        }
        self.table.reserve(cells as usize * self.stride as usize);
        for index in 0..self.jobs.len() {
            self.jobs[index].offset = self.table.len();
            self.tabulate(self.jobs[index], has_integer_shapes);
        }
        self
    }

    fn tabulate(&mut self, job: ErlangJob, has_integer_shapes: bool) {
        let cells = job.safe * self.stride + 1..job.lost * self.stride;
        self.table.push(0.0);

        if has_integer_shapes && job.due > 0.0 && job.lost > job.safe + 1 {
            // Completions are the arrivals of a Poisson process, so q = P(N(λd) < shape).
            let masses = Masses::new(job.due);
            let mut below = 0.0;
            self.table.extend(cells.map(|shape| {
                below += masses.at(shape - 1);
                f64::min(below, 1.0)
            }));
        } else {
            let shape = |cell: i64| cell as f64 * self.shape_per_step / self.stride as f64;
            self.table
                .extend(cells.map(|cell| gamma::survival(shape(cell), job.due)));
        }
        self.table.push(1.0);
    }

    pub fn jobs(&self) -> &[ErlangJob] {
        &self.jobs
    }

    pub fn total_weight(&self) -> f64 {
        self.jobs.iter().map(|job| job.weight).sum()
    }

    /// Returns the smallest positive weight, or infinity if there is none.
    pub fn least_weight(&self) -> f64 {
        let weights = self.jobs.iter().map(|job| job.weight);
        weights
            .filter(|&weight| weight > 0.0)
            .fold(f64::INFINITY, f64::min)
    }

    /// Caps a weight at 1,000 times the smallest one, so that a tolerance based on it does not hide the lightest job.
    pub fn capped_weight(&self, weight: f64) -> f64 {
        const REACH: f64 = 1000.0;
        weight.min(REACH * self.least_weight())
    }

    /// Returns the mean weight, capped so that a few very heavy jobs do not dominate it.
    pub fn typical_weight(&self) -> f64 {
        const MAX_MEDIANS: f64 = 10.0;

        let weights = self.jobs.iter().map(|job| job.weight);
        let median = sort::median(weights.filter(|&weight| weight > 0.0).collect());
        let mean = self.total_weight() / self.jobs.len() as f64;
        self.capped_weight(mean.min(MAX_MEDIANS * median))
    }

    pub fn is_tabulated(&self) -> bool {
        !self.table.is_empty()
    }

    /// Returns the probability that `job` is late if its nominal completion is time step `end`.
    #[inline(always)]
    pub fn late(&self, job: usize, end: i64) -> f64 {
        let job = &self.jobs[job];
        if self.is_tabulated() {
            let step = end.max(job.safe).min(job.lost) - job.safe;
            self.table[job.offset + (step * self.stride) as usize]
        } else if end <= job.safe {
            0.0
        } else if end >= job.lost {
            1.0
        } else {
            gamma::survival(self.shape(end), job.due)
        }
    }

    /// Fills `chances` with the job's probability of being late at the times `first`, `first` + `every`, and so on.
    #[inline(always)]
    pub fn late_chances(&self, job: usize, first: i64, every: i64, chances: &mut [f64]) {
        if !self.is_tabulated() || every > 1 {
            for (chance, index) in chances.iter_mut().zip(0..) {
                *chance = self.late(job, first + index * every);
            }
            return;
        }

        let job = &self.jobs[job];
        let index_of = |end: i64| (end - first).clamp(0, chances.len() as i64) as usize;
        let window = index_of(job.safe)..index_of(job.lost);
        chances[..window.start].fill(0.0);
        chances[window.end..].fill(1.0);

        let skipped = (first - job.safe).clamp(0, job.lost - job.safe) * self.stride;
        let cells = self.table[job.offset + skipped as usize..].iter();
        for (chance, cell) in chances[window]
            .iter_mut()
            .zip(cells.step_by(self.stride as usize))
        {
            *chance = *cell;
        }
    }

    pub(super) fn time_per_shape(&self) -> f64 {
        self.time_per_shape
    }

    pub fn shape(&self, steps: i64) -> f64 {
        steps as f64 * self.shape_per_step
    }

    /// Returns the job's tabulated probabilities by integer shape, or `None` if there is no such table.
    pub(super) fn poisson_window(&self, job: usize) -> Option<PoissonWindow<'_>> {
        let job = &self.jobs[job];
        let cells = ((job.lost - job.safe) * self.stride) as usize;
        (self.is_tabulated() && self.stride as f64 == self.shape_per_step).then(|| PoissonWindow {
            first_shape: job.safe * self.stride,
            below: &self.table[job.offset..=job.offset + cells],
        })
    }

    /// Iterates over the jobs of `order` with their completion times and probabilities of being late.
    pub fn chances<'a>(&'a self, order: &'a [usize]) -> impl Iterator<Item = Placed> + 'a {
        let mut end = 0;
        order.iter().map(move |&job| {
            end += self.jobs[job].steps;
            Placed {
                job,
                end,
                late: self.late(job, end),
            }
        })
    }
}

impl Placed {
    /// Returns whether the job's probability of being late is neither 0 nor 1, up to a negligible amount.
    pub fn is_uncertain(&self) -> bool {
        self.variance() > NEGLIGIBLE
    }

    /// Returns a hash (SplitMix64) of the job and its completion time. A sum of such hashes identifies a set.
    #[inline(always)]
    pub fn fingerprint(&self) -> u64 {
        let mut bits = (self.end as u64)
            .wrapping_mul(0x9E37_79B9_7F4A_7C15)
            .wrapping_add(self.job as u64);
        bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        bits ^ bits >> 31
    }

    /// Returns the variance q(1 − q) of the indicator that the job is late.
    pub fn variance(&self) -> f64 {
        self.late * (1.0 - self.late)
    }
}
