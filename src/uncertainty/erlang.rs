//! The paper's model: a job of nominal duration p lasts Gamma(shape λp, rate λ).
//!
//! A completion is then Gamma(λC, λ), so a job's chance of being late depends on its nominal completion C alone.
//! Times here are whole *steps*: multiples of the greatest common divisor of the durations.

use super::poisson::Masses;
use super::{Covariances, gamma};
use crate::problem::{Halt, Instance, Sequence, Stop, gcd};

/// 48 MB of late chances. Beyond that they are computed on demand.
const MAX_TABLE_CELLS: f64 = 6e6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Moments {
    pub mean: f64,
    pub sd: f64,
}

/// A job placed where it may or may not be late: 0 < `late` < 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Uncertain {
    pub job: usize,
    pub end: i64,
    pub late: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct ErlangJob {
    pub steps: i64,
    pub weight: f64,
    /// The job is surely on time if it ends at or before this step.
    pub safe: i64,
    /// The job is surely late if it ends at or after this step.
    pub lost: i64,
    /// λd.
    pub due: f64,
    /// Where the table holds the late chance at step `safe`.
    offset: usize,
}

pub(crate) struct Erlang {
    jobs: Vec<ErlangJob>,
    shape_per_step: f64,
    table: Vec<f64>,
    /// Table cells to a step: one for each unit of shape where shapes are whole, else 1.
    stride: i64,
}

impl Erlang {
    /// With the paper's λ = max(2 / min p, 1).
    pub fn new(instance: &Instance) -> Self {
        Self::with_ticks_per_shape(instance, Self::ticks_per_shape(instance))
    }

    /// 1/λ for the paper's λ, in ticks.
    pub fn ticks_per_shape(instance: &Instance) -> f64 {
        let shortest = instance.jobs().iter().map(|job| job.p.0).min().unwrap_or(1);
        (shortest as f64 / 2.0).min(instance.time_scale().ticks_per_unit() as f64)
    }

    /// With any 1/λ > 0, which is the variance that one tick of work adds.
    pub fn with_ticks_per_shape(instance: &Instance, ticks_per_shape: f64) -> Self {
        let step = gcd(instance.jobs().iter().map(|job| job.p.0));
        let shape_per_step = step as f64 / ticks_per_shape;
        let horizon = instance.total_duration().0 / step;
        let jobs = instance.jobs().iter().map(|job| {
            let due = job.d.0 as f64 / ticks_per_shape;
            let (low, high) = if due > 0.0 {
                gamma::support(due)
            } else {
                (0.0, 0.0)
            };
            let safe = ((low / shape_per_step) as i64).min(horizon);
            let lost = (((high + 1.0) / shape_per_step).ceil() as i64).clamp(safe + 1, horizon + 1);
            let lost = if due > 0.0 { lost } else { 1 };
            ErlangJob {
                steps: job.p.0 / step,
                weight: instance.in_units(job.w),
                safe,
                lost,
                due,
                offset: 0,
            }
        });
        Self {
            jobs: jobs.collect(),
            shape_per_step,
            table: Vec::new(),
            stride: 1,
        }
    }

    /// Stores the late chances of each job's uncertain window, if they fit. Searches want this.
    pub fn tabulated(mut self) -> Self {
        let cells: f64 = self
            .jobs
            .iter()
            .map(|job| (job.lost - job.safe + 1) as f64)
            .sum();
        let whole =
            self.shape_per_step.fract() == 0.0 && cells * self.shape_per_step <= MAX_TABLE_CELLS;
        // A table of fractional shapes costs as much a cell as a direct value, so it must be smaller to pay.
        if !whole && cells > (2e4 * self.jobs.len() as f64).min(MAX_TABLE_CELLS) {
            return self;
        }
        let stride = if whole { self.shape_per_step as i64 } else { 1 };
        let mut table = Vec::with_capacity(cells as usize * stride as usize);
        for index in 0..self.jobs.len() {
            let job = self.jobs[index];
            self.jobs[index].offset = table.len();
            table.push(0.0);
            if whole && job.due > 0.0 && job.lost > job.safe + 1 {
                // Completions are the arrivals of a Poisson process, so q = P(N(d) < A).
                let masses = Masses::new(job.due);
                let mass = |k: i64| {
                    usize::try_from(k - masses.first)
                        .ok()
                        .and_then(|at| masses.values.get(at))
                };
                table.extend(
                    (job.safe * stride..job.lost * stride - 1).scan(0.0, |below, k| {
                        *below += mass(k).unwrap_or(&0.0);
                        Some(f64::min(*below, 1.0))
                    }),
                );
            } else {
                let shape = |cell: i64| cell as f64 * self.shape_per_step / stride as f64;
                table.extend(
                    (job.safe * stride + 1..job.lost * stride)
                        .map(|at| gamma::survival(shape(at), job.due)),
                );
            }
            table.push(1.0);
        }
        Self {
            table,
            stride,
            ..self
        }
    }

    pub fn jobs(&self) -> &[ErlangJob] {
        &self.jobs
    }

    pub fn total_weight(&self) -> f64 {
        self.jobs.iter().map(|job| job.weight).sum()
    }

    pub fn is_tabulated(&self) -> bool {
        !self.table.is_empty()
    }

    /// q: the chance that `job` is late when its nominal completion is step `end`.
    #[inline(always)]
    pub fn late(&self, job: usize, end: i64) -> f64 {
        let job = &self.jobs[job];
        if self.is_tabulated() {
            self.table
                [job.offset + ((end.max(job.safe).min(job.lost) - job.safe) * self.stride) as usize]
        } else if end <= job.safe {
            0.0
        } else if end >= job.lost {
            1.0
        } else {
            gamma::survival(self.shape(end), job.due)
        }
    }

    pub(super) fn shape(&self, steps: i64) -> f64 {
        steps as f64 * self.shape_per_step
    }

    /// The first shape of the job's window and P(N(d) < shape) from there on, if shapes are whole and tabulated.
    pub(super) fn poisson_window(&self, job: usize) -> Option<(i64, &[f64])> {
        let job = &self.jobs[job];
        let cells = ((job.lost - job.safe) * self.stride) as usize;
        (self.is_tabulated() && self.stride as f64 == self.shape_per_step).then(|| {
            (
                job.safe * self.stride,
                &self.table[job.offset..=job.offset + cells],
            )
        })
    }

    /// Each job of `order` with its completion step and its chance of being late.
    pub fn chances<'a>(&'a self, order: &'a [usize]) -> impl Iterator<Item = Uncertain> + 'a {
        order.iter().scan(0, |end, &job| {
            *end += self.jobs[job].steps;
            Some(Uncertain {
                job,
                end: *end,
                late: self.late(job, *end),
            })
        })
    }

    /// E = Σ wq.
    pub fn expected_cost(&self, order: &[usize]) -> f64 {
        self.chances(order)
            .map(|placed| self.jobs[placed.job].weight * placed.late)
            .sum()
    }

    /// E and √Var of the sequence's cost, covariances included.
    pub fn moments(&self, sequence: &Sequence, stop: &Stop) -> Result<Moments, Halt> {
        let uncertain: Vec<_> = self
            .chances(sequence.order())
            .filter(Uncertain::is_uncertain)
            .collect();
        let mut covariances = Covariances::for_one_sequence(self);
        let mut variance = 0.0;
        for (index, one) in uncertain.iter().enumerate() {
            stop.check()?;
            let weight = self.jobs[one.job].weight;
            variance += weight
                * (weight * one.variance()
                    + 2.0 * covariances.weighted_sum(one, &uncertain[..index]));
        }
        Ok(Moments {
            mean: self.expected_cost(sequence.order()),
            sd: variance.sqrt(),
        })
    }
}

impl Uncertain {
    pub fn is_uncertain(&self) -> bool {
        self.variance() > 1e-14
    }

    /// 64 well-mixed bits of the job and its completion (SplitMix64), whose sums identify sets.
    #[inline(always)]
    pub fn fingerprint(&self) -> u64 {
        let mut bits = (self.end as u64)
            .wrapping_mul(0x9E37_79B9_7F4A_7C15)
            .wrapping_add(self.job as u64);
        bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        bits ^ bits >> 31
    }

    /// q(1 − q).
    pub fn variance(&self) -> f64 {
        self.late * (1.0 - self.late)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{instance, random, varied_instance};
    use crate::uncertainty::{Distribution, simulate};

    #[test]
    fn the_worked_examples() {
        for (instance, mean, sd) in [
            (
                instance("4 1 6 3 5", "3 1 7 2 5", "5 6 10 15 14"),
                10.868_252_988,
                5.117_182_646,
            ),
            (
                instance("2.5 0.8 4.2 1.5", "2 1.5 6 3", "3 3.5 8 8.5"),
                5.021_901_312,
                4.881_213_527,
            ),
        ] {
            for model in [Erlang::new(&instance), Erlang::new(&instance).tabulated()] {
                let found = model
                    .moments(&Sequence::natural(instance.n()), &Stop::default())
                    .unwrap();
                assert!(
                    (found.mean - mean).abs() < 2e-9 && (found.sd - sd).abs() < 2e-9,
                    "{found:?}"
                );
            }
        }
    }

    #[test]
    fn poisson_sums_agree_with_quadrature() {
        for (n, seed) in (0..120)
            .map(|seed| (3 + seed as usize % 50, seed))
            .chain([(600, 40), (600, 84)])
        {
            let instance = varied_instance(n, seed);
            let moments = |model: Erlang| {
                model
                    .moments(&instance.by_due_date(), &Stop::default())
                    .unwrap()
            };
            let (direct, tabulated) = (
                moments(Erlang::new(&instance)),
                moments(Erlang::new(&instance).tabulated()),
            );
            assert!(
                (direct.mean - tabulated.mean).abs() < 1e-8,
                "{seed}: {direct:?} {tabulated:?}"
            );
            assert!(
                (direct.sd - tabulated.sd).abs() < 1e-6,
                "{seed}: {direct:?} {tabulated:?}"
            );
        }
    }

    #[test]
    fn moments_agree_with_simulation() {
        for seed in 0..16 {
            let instance = varied_instance(12, seed);
            let sequence = instance.by_due_date();
            let exact = Erlang::new(&instance)
                .moments(&sequence, &Stop::default())
                .unwrap();
            let sampler = Distribution::Erlang.sampler(&instance);
            let simulated =
                &simulate(&instance, &sampler, &[&sequence], 40_000, &mut random(seed))[0];
            assert!(
                (simulated.mean - exact.mean).abs() < 4.5 * exact.sd / 200.0 + 1e-3,
                "{seed}"
            );
            assert!(
                (simulated.sd - exact.sd).abs() < 0.03 * exact.sd + 0.05,
                "{seed}"
            );
        }
    }
}
