//! Estimates the risk-adjusted cost from sampled scenarios, for a sequence and for every insertion of one job.

use std::ops::RangeInclusive;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};

use super::lanes::{LaneSums, Lanes, ScaledJob, total};
use super::waiting::Waiting;
use crate::model::{DueCost, Instance, Job, Random, SingleMachine, Time};
use crate::simd::MAX_LANES as LANES;
use crate::solvers::blend::Blend;
use crate::solvers::effort::RobustSettings;
use crate::uncertainty::Sampler;

/// The number of SIMD vectors of durations drawn at effort 1. They take 2.5 MB, which fits the processor's cache.
const DRAWN_VECTORS: f64 = 40_000.0;
/// The range of the number of blocks of 16 scenarios. With fewer, the search would overfit the sample.
const BLOCKS: RangeInclusive<usize> = 32..=1024;

/// The relative tolerance, capped at half a tick, within which a job counts as on time despite `f32` rounding.
const TIE: f64 = 4e-7;

/// A sample of scenarios that estimates a sequence's cost. They are stored in blocks of [`LANES`] for SIMD.
#[derive(Clone)]
pub struct ScenarioEstimate {
    pub(super) objective: DueCost,
    c: Blend,
    pub(super) level: Level,
    /// The factor that converts a cost of the scaled `jobs` to the user's units, before `offset` is added.
    unit: f64,
    offset: f64,

    pub(super) jobs: Vec<ScaledJob>,
    /// The length of the scenarios' time unit, in the instance's reduced ticks.
    ticks: f64,
    /// The state for evaluating insertions with release dates, or `None` if there are no release dates.
    waiting: Option<Waiting>,
    /// The sampled durations. That of job j in block b is at index b·n + j.
    pub(super) durations: Vec<Lanes>,
    /// The cost of the current sequence in each scenario, minus `mean`.
    deviations: Vec<Lanes>,
    mean: f64,
    /// The cost sums for each position that a job could move to.
    sums: Vec<LaneSums>,
    /// The work done so far, in evaluations of one block of scenarios at one position.
    pub(super) work: u64,
}

impl ScenarioEstimate {
    pub fn new(
        instance: &SingleMachine,
        objective: DueCost,
        sampler: &Sampler,
        settings: &RobustSettings,
        level: Level,
        random: &mut Random,
    ) -> Self {
        let unit_free = instance.without_time_unit();
        let jobs = unit_free.jobs();
        // A power of two keeps certain jobs exact.
        let ticks = (1u64 << (unit_free.total_duration().0 / jobs.len() as i64).ilog2()) as f64;

        let vectors = (DRAWN_VECTORS * settings.effort.get().min(1.0)) as usize;
        let blocks = (vectors / jobs.len()).clamp(*BLOCKS.start(), *BLOCKS.end());
        let mut durations = vec![[0.0; LANES]; blocks * jobs.len()];
        for block in durations.chunks_mut(jobs.len()) {
            for lane in 0..LANES {
                let stretches = jobs.iter().zip(sampler.factors(random));
                for (drawn, (job, stretch)) in block.iter_mut().zip(stretches) {
                    drawn[lane] = (job.p.0 as f64 * stretch / ticks) as f32;
                }
            }
        }

        // What a job costs by time 0 is left out, since no order changes it.
        let heaviest = jobs.iter().map(|job| job.w).max().unwrap_or_default();
        let scaled = |job: &Job| {
            let due = job.d.0.max(0) as f64;
            let is_settled = objective == DueCost::Late && job.d.0 < 0;
            ScaledJob {
                release: 0.0,
                due: ((due + (TIE * due).min(0.5)) / ticks) as f32,
                weight: if is_settled {
                    0.0
                } else {
                    (job.w.0 as f64 / heaviest.0.max(1) as f64) as f32
                },
            }
        };
        let overdue = instance
            .jobs()
            .iter()
            .map(|&job| objective.job_cost(job, Time(0)));
        let time_unit = match objective {
            DueCost::Late => 1.0,
            DueCost::Tardiness => ticks * instance.time_scale().to_f64(instance.time_unit().0),
        };

        Self {
            objective,
            c: settings.c,
            level,
            unit: time_unit * instance.in_units(heaviest),
            offset: settings.c.get() * objective.in_units(instance, overdue.sum()),
            jobs: jobs.iter().map(scaled).collect(),
            ticks,
            waiting: None,
            durations,
            deviations: vec![[0.0; LANES]; blocks],
            mean: 0.0,
            sums: vec![LaneSums::default(); jobs.len()],
            work: 0,
        }
    }

    /// Adds the instance's release dates, before which jobs cannot start.
    pub fn waiting_for(mut self, instance: &Instance) -> Self {
        let times = unit_free_releases(instance);
        for (job, time) in self.jobs.iter_mut().zip(times) {
            job.release = (time / self.ticks) as f32;
        }
        self.waiting = Some(Waiting::new(self.jobs.len()));
        self
    }

    /// Returns a copy with only the first few blocks of scenarios, for a fast and rough search.
    pub fn truncated(&self, blocks: usize) -> Self {
        let mut truncated = self.clone();
        truncated.deviations.truncate(blocks);
        truncated.durations.truncate(blocks * self.jobs.len());
        truncated
    }

    /// Returns the constant part of the cost, which no order changes.
    pub fn offset(&self) -> f64 {
        self.offset
    }

    /// Returns the risk-adjusted cost in the user's units, given the mean and standard deviation of the scaled cost.
    pub(super) fn value(&self, mean: f64, sd: f64) -> f64 {
        self.c.of(mean, sd) * self.unit + self.offset
    }

    /// Makes `order` the current sequence, and returns its risk-adjusted cost.
    pub fn place(&mut self, order: &[usize]) -> f64 {
        dispatch!(self.level, simd => match self.objective {
            DueCost::Late => self.fill_costs::<_, false>(simd, order),
            DueCost::Tardiness => self.fill_costs::<_, true>(simd, order),
        });
        // A sweep does about twice as much at each position.
        self.work += self.durations.len() as u64 / 2;

        let costs = self.deviations.as_flattened_mut();
        self.mean = total(costs) / costs.len() as f64;
        let mut squares = 0.0;
        for cost in costs {
            let deviation = f64::from(*cost) - self.mean;
            *cost = deviation as f32;
            squares += deviation * deviation;
        }
        self.blend(0.0, squares)
    }

    #[inline(always)]
    fn fill_costs<S: Simd, const TARDINESS: bool>(&mut self, simd: S, order: &[usize]) {
        for (costs, block) in self
            .deviations
            .iter_mut()
            .zip(self.durations.chunks(order.len()))
        {
            let mut time = f32x16::splat(simd, 0.0);
            let mut cost = f32x16::splat(simd, 0.0);
            for &job in order {
                time = self.jobs[job].end(simd, time, &block[job]);
                cost += self.jobs[job].cost::<S, TARDINESS>(simd, time);
            }
            *costs = cost.to_array();
        }
    }

    /// Returns the risk-adjusted cost, given the sum and the sum of squares of the deviations from `mean`.
    fn blend(&self, sum: f64, squares: f64) -> f64 {
        let count = (self.deviations.len() * LANES) as f64;
        let variance = (squares / count - (sum / count).powi(2)).max(0.0);
        self.value(self.mean + sum / count, variance.sqrt())
    }

    /// Fills `values` with the cost after moving the job at `from` to each position of the current sequence. The
    /// cost is infinite where the job would only delay others while it waits for its release.
    pub fn insertions(&mut self, order: &[usize], from: usize, values: &mut Vec<f64>) {
        self.sums.fill(LaneSums::default());
        let mut first = 0;
        if let Some(waiting) = &mut self.waiting {
            let blocks = self.durations.chunks(order.len());
            first = waiting.take_out(&self.jobs, order, from, &self.durations);
            self.work += waiting.sweep(
                self.level,
                self.objective,
                blocks,
                self.mean,
                &mut self.sums,
            );
        } else {
            dispatch!(self.level, simd => match self.objective {
                DueCost::Late => self.sweep::<_, false>(simd, order, from),
                DueCost::Tardiness => self.sweep::<_, true>(simd, order, from),
            });
            self.work += self.durations.len() as u64;
        }
        let value = |sums: &LaneSums| self.blend(total(&sums.sum), total(&sums.squares));

        values.clear();
        values.resize(first, f64::INFINITY);
        values.extend(self.sums[first..].iter().map(value));
    }

    /// Accumulates in `sums` the scenarios' costs for each new position of the job at `from`.
    #[inline(always)]
    fn sweep<S: Simd, const TARDINESS: bool>(&mut self, simd: S, order: &[usize], from: usize) {
        let jobs = &self.jobs;
        let job = jobs[order[from]];

        for (deviation, block) in self
            .deviations
            .iter()
            .zip(self.durations.chunks(order.len()))
        {
            let own = f32x16::load_array_ref(simd, &block[order[from]]);

            // Start with the job in front, which delays those that were before it.
            let mut time = f32x16::splat(simd, 0.0);
            let mut of_others = f32x16::load_array_ref(simd, deviation);
            for &other in &order[..from] {
                time += f32x16::load_array_ref(simd, &block[other]);
                of_others += jobs[other].cost::<S, TARDINESS>(simd, time + own)
                    - jobs[other].cost::<S, TARDINESS>(simd, time);
            }
            of_others -= job.cost::<S, TARDINESS>(simd, time + own);

            // Each other job then overtakes it in turn.
            time = f32x16::splat(simd, 0.0);
            for (to, sums) in self.sums.iter_mut().enumerate() {
                sums.add(simd, of_others + job.cost::<S, TARDINESS>(simd, time + own));

                if let Some(&other) = order.get(to + usize::from(to >= from)) {
                    time += f32x16::load_array_ref(simd, &block[other]);
                    of_others += jobs[other].cost::<S, TARDINESS>(simd, time)
                        - jobs[other].cost::<S, TARDINESS>(simd, time + own);
                }
            }
        }
    }
}

/// Returns the release dates in the time unit of `SingleMachine::without_time_unit`, where they may be fractional.
pub fn unit_free_releases(instance: &Instance) -> Vec<f64> {
    let unit = instance.totals().time_unit().0 as f64;
    let releases = instance.nominal().releases.iter();
    releases.map(|&release| release as f64 / unit).collect()
}
