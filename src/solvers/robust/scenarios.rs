//! Local search on W as estimated from sampled scenarios, for noises with no closed form.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16, i32x16};
use rand::RngExt;

use super::{Record, relocate};
use crate::problem::{Halt, Instance, Random, Stop};
use crate::solvers::Blend;
use crate::uncertainty::Sampler;

const LANES: usize = 16;
/// In vectors of scenarios at one position, for each job of the instance.
const WORK: f64 = 1e6;
const KICKS: f64 = 30.0;
/// The nominal durations add up to about this, which leaves 32-bit sums room for long draws.
const NOMINAL_TOTAL: i64 = 1 << 25;

/// Scenarios lie in blocks of [`LANES`], so that one block's sweep over the positions stays in registers.
pub(super) struct Scenarios {
    c: f64,
    /// Block b, job j is at b·n + j.
    durations: Vec<[i32; LANES]>,
    due: Vec<i32>,
    weights: Vec<f32>,
    /// The cost of the current sequence in each scenario, less `mean`.
    deviations: Vec<[f32; LANES]>,
    mean: f64,
    /// For each target position, lane sums of the deviation and of its square.
    sums: Vec<[[f32; LANES]; 2]>,
    work: u64,
}

impl Scenarios {
    pub fn new(instance: &Instance, sampler: &Sampler, c: Blend, random: &mut Random) -> Self {
        let (jobs, total) = (instance.jobs(), instance.total_duration().0);
        // A whole factor keeps certain jobs exact.
        let factor = if total <= NOMINAL_TOTAL {
            (NOMINAL_TOTAL / total) as f64
        } else {
            NOMINAL_TOTAL as f64 / total as f64
        };
        let blocks = (40_000 / jobs.len()).clamp(32, 512);
        let mut durations = vec![[0; LANES]; blocks * jobs.len()];
        for block in durations.chunks_mut(jobs.len()) {
            for lane in 0..LANES {
                for ((drawn, job), stretch) in
                    block.iter_mut().zip(jobs).zip(sampler.factors(random))
                {
                    drawn[lane] = (job.p.0 as f64 * factor * stretch.min(30.0)) as i32;
                }
            }
        }
        Self {
            c: c.get(),
            durations,
            due: jobs
                .iter()
                .map(|job| (job.d.0 as f64 * factor) as i32)
                .collect(),
            weights: jobs
                .iter()
                .map(|job| instance.in_units(job.w) as f32)
                .collect(),
            deviations: vec![[0.0; LANES]; blocks],
            mean: 0.0,
            sums: vec![[[0.0; LANES]; 2]; jobs.len()],
            work: 0,
        }
    }

    fn blend(&self, sum: f64, squares: f64) -> f64 {
        let count = (self.deviations.len() * LANES) as f64;
        self.c * (self.mean + sum / count)
            + (1.0 - self.c) * (squares / count - (sum / count).powi(2)).max(0.0).sqrt()
    }

    /// Makes `order` the current sequence, and returns its W.
    pub fn place(&mut self, order: &[usize]) -> f64 {
        dispatch!(Level::new(), simd => {
            for (costs, block) in self.deviations.iter_mut().zip(self.durations.chunks(order.len())) {
                let (mut time, mut cost) = (i32x16::splat(simd, 0), f32x16::splat(simd, 0.0));
                for &job in order {
                    time += i32x16::load_array_ref(simd, &block[job]);
                    cost = time.simd_gt(self.due[job]).select(cost + self.weights[job], cost);
                }
                *costs = cost.to_array();
            }
        });
        self.work += self.durations.len() as u64 / 2;
        let costs = self.deviations.as_flattened_mut();
        self.mean = costs.iter().map(|&cost| f64::from(cost)).sum::<f64>() / costs.len() as f64;
        let mut squares = 0.0;
        for cost in costs {
            let deviation = f64::from(*cost) - self.mean;
            (*cost, squares) = (deviation as f32, squares + deviation * deviation);
        }
        self.blend(0.0, squares)
    }

    /// Fills `sums` for the job at `from` moved to each position.
    #[inline(always)]
    fn sweep<S: Simd>(&mut self, simd: S, order: &[usize], from: usize) {
        let (job, zero) = (order[from], f32x16::splat(simd, 0.0));
        let (due, weights) = (&self.due, &self.weights);
        self.sums.fill([[0.0; LANES]; 2]);
        for (deviation, block) in self
            .deviations
            .iter()
            .zip(self.durations.chunks(order.len()))
        {
            macro_rules! penalty {
                ($job:expr, $end:expr) => {
                    $end.simd_gt(due[$job])
                        .select(f32x16::splat(simd, weights[$job]), zero)
                };
            }
            // Start with the job in front. Each other job then overtakes it in turn.
            let own = i32x16::load_array_ref(simd, &block[job]);
            let mut time = i32x16::splat(simd, 0);
            let mut others = f32x16::load_array_ref(simd, deviation);
            for &other in &order[..from] {
                time += i32x16::load_array_ref(simd, &block[other]);
                others += penalty!(other, (time + own)) - penalty!(other, time);
            }
            others -= penalty!(job, (time + own));
            time = i32x16::splat(simd, 0);
            for (to, [sum, squares]) in self.sums.iter_mut().enumerate() {
                let cost = others + penalty!(job, (time + own));
                *sum = (f32x16::load_array_ref(simd, sum) + cost).to_array();
                *squares = (f32x16::load_array_ref(simd, squares) + cost * cost).to_array();
                if let Some(&other) = order.get(to + usize::from(to >= from)) {
                    time += i32x16::load_array_ref(simd, &block[other]);
                    others += penalty!(other, time) - penalty!(other, (time + own));
                }
            }
        }
        self.work += self.durations.len() as u64;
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
        let tolerance = 1e-4
            * self
                .weights
                .iter()
                .map(|&weight| f64::from(weight))
                .sum::<f64>()
            / n as f64;
        let (mut value, mut settled) = (self.place(order), 0);
        while settled < n && self.work < budget {
            stop.check()?;
            dispatch!(Level::new(), simd => self.sweep(simd, order, from));
            let total =
                |lanes: &[f32; LANES]| lanes.iter().map(|&lane| f64::from(lane)).sum::<f64>();
            let at = |to: usize| self.blend(total(&self.sums[to][0]), total(&self.sums[to][1]));
            let stay = (from, at(from) - tolerance);
            let (to, _) = (0..n)
                .map(|to| (to, at(to)))
                .fold(stay, |best, next| if next.1 < best.1 { next } else { best });
            settled += 1;
            if to != from {
                relocate(order, from, to);
                (value, settled) = (self.place(order), 0);
            }
            from = (from + 1) % n;
        }
        Ok(value)
    }

    /// Iterated descent from the record's sequence.
    pub fn search(
        &mut self,
        record: &mut Record,
        effort: f64,
        random: &mut Random,
        stop: &Stop,
    ) -> Result<(), Halt> {
        let n = record.order.len();
        let budget = self.work + (WORK * effort * n.min(2000) as f64) as u64;
        for kick in 0..=(KICKS * effort) as usize {
            let mut order = record.order.clone();
            for _ in 0..kick.min(2) {
                order.swap(random.random_range(0..n), random.random_range(0..n));
            }
            let value = self.descend(&mut order, random.random_range(0..n), budget, stop)?;
            record.offer(&order, value);
        }
        Ok(())
    }
}
