//! Local search on W as estimated from sampled scenarios, for noises with no closed form.

use std::ops::RangeInclusive;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16, i32x16};
use rand::RngExt;

use super::blend::Blend;
use super::record::{Record, relocate};
use crate::problem::{Halt, Instance, Job, Objective, Random, Stop, Time};
use crate::simd::MAX_LANES as LANES;
use crate::uncertainty::Sampler;

/// Vectors of durations that are drawn: 2.5 MB, which stays in the processor's cache.
const DRAWN_VECTORS: usize = 40_000;
/// Of 16 scenarios each. Fewer would let the search fit their noise.
const BLOCKS: RangeInclusive<usize> = 32..=512;
/// The nominal durations add up to about this, and no draw is more than `MAX_STRETCH` times its
/// nominal one, so that sums fit in 32 bits.
const NOMINAL_TOTAL: i64 = 1 << 25;
const MAX_STRETCH: f64 = 30.0;

/// In vectors of scenarios at one position, for each job up to `MOST_BUDGETED_JOBS`.
const WORK: f64 = 1e6;
const MOST_BUDGETED_JOBS: usize = 2000;
/// Restarts at effort 1, each from the best order with a few random swaps.
const KICKS: f64 = 30.0;
const SWAPS_PER_KICK: usize = 2;
/// In mean weights: a smaller gain is within the rounding of single precision.
const TOLERANCE: f64 = 1e-4;

/// Single precision also hides this share of the cost itself, where that is a tardiness.
const RELATIVE_TOLERANCE: f64 = 2e-6;

/// A job in the scenarios' own ticks.
#[derive(Clone, Copy)]
struct ScaledJob {
    due: i32,
    weight: f32,
}

impl ScaledJob {
    /// `Objective::job_cost`, in each lane.
    #[inline(always)]
    fn cost<S: Simd, const TARDINESS: bool>(self, simd: S, end: i32x16<S>) -> f32x16<S> {
        if TARDINESS {
            return (end - self.due).max(0).to_float::<f32x16<S>>() * self.weight;
        }
        end.simd_gt(self.due)
            .select(f32x16::splat(simd, self.weight), f32x16::splat(simd, 0.0))
    }
}

/// Of a sequence's cost less the current mean, for each lane over the blocks.
#[derive(Clone, Copy, Default)]
struct LaneSums {
    sum: [f32; LANES],
    squares: [f32; LANES],
}

/// Scenarios lie in blocks of [`LANES`], so that a block's sweep stays in registers.
pub(super) struct Scenarios {
    objective: Objective,
    c: Blend,
    /// W is this many times the one of `jobs`, plus `offset`.
    unit: f64,
    offset: f64,
    mean_weight: f64,
    jobs: Vec<ScaledJob>,
    /// Block b, job j is at b·n + j.
    durations: Vec<[i32; LANES]>,
    /// The cost of the current sequence in each scenario, less `mean`.
    deviations: Vec<[f32; LANES]>,
    mean: f64,
    /// For each position that a job could move to.
    sums: Vec<LaneSums>,
    work: u64,
}

impl Scenarios {
    pub fn new(
        instance: &Instance,
        objective: Objective,
        sampler: &Sampler,
        c: Blend,
        random: &mut Random,
    ) -> Self {
        let unit_free = instance.without_time_unit();
        let jobs = unit_free.jobs();
        let total = unit_free.total_duration().0;
        // A whole factor keeps certain jobs exact.
        let scale = if total <= NOMINAL_TOTAL {
            (NOMINAL_TOTAL / total) as f64
        } else {
            NOMINAL_TOTAL as f64 / total as f64
        };

        let blocks = (DRAWN_VECTORS / jobs.len()).clamp(*BLOCKS.start(), *BLOCKS.end());
        let mut durations = vec![[0; LANES]; blocks * jobs.len()];
        for block in durations.chunks_mut(jobs.len()) {
            for lane in 0..LANES {
                let stretches = jobs.iter().zip(sampler.factors(random));
                for (drawn, (job, stretch)) in block.iter_mut().zip(stretches) {
                    drawn[lane] = (job.p.0 as f64 * scale * stretch.min(MAX_STRETCH)) as i32;
                }
            }
        }

        // A tardiness is counted in mean durations, and from time 0 for a job that is overdue then.
        let mean_duration = total as f64 * scale / jobs.len() as f64;
        let scaled = |job: &Job| match objective {
            Objective::Late => ScaledJob {
                due: (job.d.0 as f64 * scale) as i32,
                weight: instance.in_units(job.w) as f32,
            },
            Objective::Tardiness => ScaledJob {
                due: (job.d.0.max(0) as f64 * scale) as i32,
                weight: (instance.in_units(job.w) / mean_duration) as f32,
            },
        };
        let overdue = instance
            .jobs()
            .iter()
            .map(|&job| objective.job_cost(job, Time(0)));
        let total_time = instance.time_scale().to_f64(instance.total_duration().0);
        let mut unit = 1.0;
        let mut offset = 0.0;
        if objective == Objective::Tardiness {
            unit = total_time / jobs.len() as f64;
            offset = c.get() * objective.in_units(instance, overdue.sum());
        }

        let weights = jobs
            .iter()
            .map(|job| f64::from(instance.in_units(job.w) as f32));
        Self {
            objective,
            c,
            unit,
            offset,
            mean_weight: weights.sum::<f64>() / jobs.len() as f64,
            jobs: jobs.iter().map(scaled).collect(),
            durations,
            deviations: vec![[0.0; LANES]; blocks],
            mean: 0.0,
            sums: vec![LaneSums::default(); jobs.len()],
            work: 0,
        }
    }

    /// Iterated descent from the record's sequence.
    pub fn search(
        &mut self,
        record: &mut Record,
        effort: f64,
        random: &mut Random,
        stop: &Stop,
    ) -> Result<(), Halt> {
        let n = self.jobs.len();
        let budget = self.work + (WORK * effort * n.min(MOST_BUDGETED_JOBS) as f64) as u64;

        for kick in 0..=(KICKS * effort) as usize {
            let mut order = record.order().to_vec();
            for _ in 0..kick.min(SWAPS_PER_KICK) {
                order.swap(random.random_range(0..n), random.random_range(0..n));
            }

            let value = self.descend(&mut order, random.random_range(0..n), budget, stop)?;
            record.offer(&order, value);
        }
        Ok(())
    }

    /// Makes `order` the current sequence, and returns its W.
    pub fn place(&mut self, order: &[usize]) -> f64 {
        dispatch!(Level::new(), simd => match self.objective {
            Objective::Late => self.fill_costs::<_, false>(simd, order),
            Objective::Tardiness => self.fill_costs::<_, true>(simd, order),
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
            let mut time = i32x16::splat(simd, 0);
            let mut cost = f32x16::splat(simd, 0.0);
            for &job in order {
                time += i32x16::load_array_ref(simd, &block[job]);
                cost += self.jobs[job].cost::<S, TARDINESS>(simd, time);
            }
            *costs = cost.to_array();
        }
    }

    /// W, from the sum of the deviations and that of their squares.
    fn blend(&self, sum: f64, squares: f64) -> f64 {
        let count = (self.deviations.len() * LANES) as f64;
        let variance = (squares / count - (sum / count).powi(2)).max(0.0);
        self.c.of(self.mean + sum / count, variance.sqrt()) * self.unit + self.offset
    }

    /// Inserts jobs until none has a better place, and returns W.
    fn descend(
        &mut self,
        order: &mut [usize],
        mut from: usize,
        budget: u64,
        stop: &Stop,
    ) -> Result<f64, Halt> {
        let n = order.len();
        let mut value = self.place(order);
        let mut tolerance = TOLERANCE * self.mean_weight * self.unit;
        if self.objective == Objective::Tardiness {
            tolerance += RELATIVE_TOLERANCE * self.mean * self.unit;
        }

        let mut settled = 0;
        while settled < n && self.work < budget {
            stop.check()?;
            settled += 1;

            let to = self.best_place(order, from, tolerance);
            if to != from {
                relocate(order, from, to);
                value = self.place(order);
                settled = 0;
            }
            from = (from + 1) % n;
        }
        Ok(value)
    }

    fn best_place(&mut self, order: &[usize], from: usize, tolerance: f64) -> usize {
        dispatch!(Level::new(), simd => match self.objective {
            Objective::Late => self.sweep::<_, false>(simd, order, from),
            Objective::Tardiness => self.sweep::<_, true>(simd, order, from),
        });
        self.work += self.durations.len() as u64;
        let value = |sums: &LaneSums| self.blend(total(&sums.sum), total(&sums.squares));

        let mut best = from;
        let mut least = value(&self.sums[from]) - tolerance;
        for (to, value) in self.sums.iter().map(value).enumerate() {
            if value < least {
                best = to;
                least = value;
            }
        }
        best
    }

    /// Fills `sums` for the job at `from` moved to each position.
    #[inline(always)]
    fn sweep<S: Simd, const TARDINESS: bool>(&mut self, simd: S, order: &[usize], from: usize) {
        let jobs = &self.jobs;
        let job = jobs[order[from]];
        self.sums.fill(LaneSums::default());

        for (deviation, block) in self
            .deviations
            .iter()
            .zip(self.durations.chunks(order.len()))
        {
            let own = i32x16::load_array_ref(simd, &block[order[from]]);

            // Start with the job in front, which delays those that were before it.
            let mut time = i32x16::splat(simd, 0);
            let mut of_others = f32x16::load_array_ref(simd, deviation);
            for &other in &order[..from] {
                time += i32x16::load_array_ref(simd, &block[other]);
                of_others += jobs[other].cost::<S, TARDINESS>(simd, time + own)
                    - jobs[other].cost::<S, TARDINESS>(simd, time);
            }
            of_others -= job.cost::<S, TARDINESS>(simd, time + own);

            // Each other job then overtakes it in turn.
            time = i32x16::splat(simd, 0);
            for (to, LaneSums { sum, squares }) in self.sums.iter_mut().enumerate() {
                let cost = of_others + job.cost::<S, TARDINESS>(simd, time + own);
                *sum = (f32x16::load_array_ref(simd, sum) + cost).to_array();
                *squares = (f32x16::load_array_ref(simd, squares) + cost * cost).to_array();

                if let Some(&other) = order.get(to + usize::from(to >= from)) {
                    time += i32x16::load_array_ref(simd, &block[other]);
                    of_others += jobs[other].cost::<S, TARDINESS>(simd, time)
                        - jobs[other].cost::<S, TARDINESS>(simd, time + own);
                }
            }
        }
    }
}

fn total(values: &[f32]) -> f64 {
    values.iter().map(|&value| f64::from(value)).sum()
}
