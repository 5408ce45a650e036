//! Computes the cost of every insertion of one job, when jobs have release dates.
//!
//! The job starts last and overtakes the others one by one. Where neither of the two has to wait,
//! the jobs after them stay put, and the step takes constant time. Otherwise the change is passed
//! on until a wait absorbs it.

use std::slice::Chunks;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};

use super::lanes::{LaneSums, Lanes, ScaledJob};
use crate::model::DueCost;

/// A job's index together with its scaled data.
#[derive(Clone, Copy, Default)]
struct SequencedJob {
    index: usize,
    job: ScaledJob,
}

/// The state of the machine just before one position, in each scenario of a block.
#[derive(Clone, Copy, Default)]
struct PrefixState {
    /// The time at which the machine is free if the moving job is left out. `cost` is the cost up to then.
    free: Lanes,
    cost: Lanes,
    /// The completion time of the job at this position, once the moving job has been put before it.
    delayed_end: Lanes,
}

#[derive(Clone)]
pub(super) struct Waiting {
    moving: SequencedJob,
    others: Vec<SequencedJob>,
    /// The first position that is tried for the moving job.
    first: usize,
    /// The machine's state before each position, and at the end.
    before: Vec<PrefixState>,
}

impl Waiting {
    pub fn new(n: usize) -> Self {
        Self {
            moving: SequencedJob::default(),
            others: Vec::new(),
            first: 0,
            before: vec![PrefixState::default(); n],
        }
    }

    /// Sets the job to move, and returns the first position worth trying. The jobs before that position finish
    /// before its release in all of the first block's scenarios.
    pub fn take_out(
        &mut self,
        jobs: &[ScaledJob],
        order: &[usize],
        from: usize,
        first_block: &[Lanes],
    ) -> usize {
        let entry = |&index: &usize| SequencedJob {
            index,
            job: jobs[index],
        };
        self.others.clear();
        self.others.extend(order.iter().map(entry));
        self.moving = self.others.remove(from);

        let mut ends = Lanes::default();
        let is_done = |other: &&SequencedJob| {
            for (end, duration) in ends.iter_mut().zip(first_block[other.index]) {
                *end = end.max(other.job.release) + duration;
            }
            ends.iter().all(|&end| end <= self.moving.job.release)
        };
        self.first = self.others[..from].iter().take_while(is_done).count();
        self.first
    }

    /// Adds each block's cost minus `mean` to the `sums` of each insertion position. Returns the work done.
    pub fn sweep(
        &mut self,
        level: Level,
        objective: DueCost,
        blocks: Chunks<'_, Lanes>,
        mean: f64,
        sums: &mut [LaneSums],
    ) -> u64 {
        let mean = mean as f32;
        let mut work = 0;
        dispatch!(level, simd => for block in blocks {
            work += match objective {
                DueCost::Late => self.sweep_block::<_, false>(simd, block, mean, sums),
                DueCost::Tardiness => self.sweep_block::<_, true>(simd, block, mean, sums),
            };
        });
        work as u64
    }

    #[inline(always)]
    fn sweep_block<S: Simd, const TARDINESS: bool>(
        &mut self,
        simd: S,
        block: &[Lanes],
        mean: f32,
        sums: &mut [LaneSums],
    ) -> usize {
        let load = |lanes: &Lanes| f32x16::load_array_ref(simd, lanes);
        let SequencedJob { index, job } = self.moving;
        let mut work = block.len();

        let mut free = f32x16::splat(simd, 0.0);
        let mut cost = f32x16::splat(simd, -mean);
        self.before[0].cost = cost.to_array();
        for (other, next) in self.others.iter().zip(&mut self.before[1..]) {
            free = other.job.end(simd, free, &block[other.index]);
            cost += other.job.cost::<S, TARDINESS>(simd, free);
            next.free = free.to_array();
            next.cost = cost.to_array();
        }

        let mut of_overtaken = f32x16::splat(simd, 0.0);
        for to in (self.first..block.len()).rev() {
            let free = load(&self.before[to].free);
            let end = job.end(simd, free, &block[index]);

            if let Some(&other) = self.others.get(to) {
                let mut time = other.job.end(simd, end, &block[other.index]);
                self.before[to].delayed_end = time.to_array();
                of_overtaken += other.job.cost::<S, TARDINESS>(simd, time);

                let latest_release = job.release.max(other.job.release);
                if free.simd_lt(latest_release).any_true() {
                    let later = self.others[to + 1..].iter();
                    for (later, before) in later.zip(&mut self.before[to + 1..]) {
                        let old = load(&before.delayed_end);
                        time = later.job.end(simd, time, &block[later.index]);
                        if time.simd_eq(old).all_true() {
                            break;
                        }
                        of_overtaken += later.job.cost::<S, TARDINESS>(simd, time)
                            - later.job.cost::<S, TARDINESS>(simd, old);
                        before.delayed_end = time.to_array();
                        work += 1;
                    }
                }
            }

            let own = job.cost::<S, TARDINESS>(simd, end);
            sums[to].add(simd, load(&self.before[to].cost) + own + of_overtaken);
        }
        work
    }
}
