//! Partial flow shop orders with a fixed prefix and suffix, and their extensions by one job, sixteen at a time.
//!
//! The back of an order is the front of the same shop run in reverse, so one piece of code serves
//! both sides.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, mask32x16};

use super::line::longest_path;
use crate::model::gcd;
use crate::simd::{MAX_LANES as LANES, set_bits};

/// The upper limit on a makespan after times are scaled down, so that the sum of two times fits in an `i32`.
const LONGEST_PATH: i64 = 1 << 30;

const FRONT: usize = 0;
const BACK: usize = 1;

/// A machine's finish time and idle time under a prefix or suffix. A suffix counts time backwards from the end.
#[derive(Clone, Copy, Default)]
struct MachineUse {
    end: i32,
    idle: i32,
}

/// Partial orders that all have the same number of jobs.
#[derive(Default)]
pub(super) struct PartialOrders {
    /// For each order, the state of every machine under its prefix and then under its suffix.
    uses: Vec<MachineUse>,
    /// For each order, a bit set of the jobs that are not yet placed.
    open: Vec<u16>,
}

impl PartialOrders {
    pub fn clear(&mut self) {
        self.uses.clear();
        self.open.clear();
    }
}

/// The addition of one job to the prefix or the suffix of a partial order.
#[derive(Clone, Copy)]
pub(super) struct Extension {
    pub parent: usize,
    pub job: usize,
    pub is_at_back: bool,
}

/// The thresholds that an extension must meet to enter the beam.
#[derive(Clone, Copy)]
pub(super) struct Cutoff {
    /// The makespan that an extension's lower bound must be below. Its guide value must be at most `guide`.
    pub makespan: i32,
    pub guide: f32,
    /// The weight of idle time in the guide value, in mean durations for each fully idle machine and side.
    pub idle_weight: f32,
}

pub(super) struct Extender {
    machines: usize,
    jobs: usize,
    /// The number of ticks in the scaled time unit that the beam search uses.
    pub unit: i64,
    mean_duration: f32,
    /// The durations on each machine, for each side (prefix or suffix) and each group of sixteen jobs.
    durations: [Vec<[i32; LANES]>; 2],
    /// The total duration of the steps on each machine.
    loads: Vec<i32>,
    /// For each side and machine, the minimum time that must follow that side's jobs.
    rests: [Vec<i32>; 2],
    /// The lower bound of each extension, by group of jobs and side. `promising` marks those below the cutoff.
    bounds: Vec<[[i32; LANES]; 2]>,
    promising: Vec<[u16; 2]>,
}

impl Extender {
    pub fn new(ticks: &[i64], machines: usize) -> Self {
        let jobs = ticks.len() / machines;
        let groups = jobs.div_ceil(LANES);
        let divisor = gcd(ticks.iter().copied());
        let unit = divisor * (1 + longest_path(ticks, machines) / divisor / LONGEST_PATH);

        let mut durations = [(); 2].map(|()| vec![[0; LANES]; groups * machines]);
        let mut loads = vec![0; machines];
        for (job, own) in ticks.chunks(machines).enumerate() {
            let row = job / LANES * machines;
            for (machine, p) in own.iter().map(|p| (p / unit) as i32).enumerate() {
                durations[FRONT][row + machine][job % LANES] = p;
                durations[BACK][row + machines - 1 - machine][job % LANES] = p;
                loads[machine] += p;
            }
        }

        Self {
            machines,
            jobs,
            unit,
            mean_duration: (ticks.iter().sum::<i64>() / unit) as f32 / ticks.len() as f32,
            durations,
            loads,
            rests: [(); 2].map(|()| vec![0; machines]),
            bounds: vec![[[0; LANES]; 2]; groups],
            promising: vec![[0; 2]; groups],
        }
    }

    /// Returns the empty partial order, which is the root of the search tree.
    pub fn root(&self) -> PartialOrders {
        let mut open = vec![0; self.bounds.len()];
        for job in 0..self.jobs {
            open[job / LANES] |= 1 << (job % LANES);
        }
        PartialOrders {
            uses: vec![MachineUse::default(); 2 * self.machines],
            open,
        }
    }

    /// Returns the makespan of a complete order.
    pub fn makespan(&self, orders: &PartialOrders, index: usize) -> i32 {
        let m = self.machines;
        let (front, back) = orders.uses[index * 2 * m..][..2 * m].split_at(m);
        let spans = front.iter().zip(back.iter().rev());
        spans
            .map(|(front, back)| front.end + back.end)
            .max()
            .unwrap_or(0)
    }

    /// Applies an extension to its parent order, and appends the result to `children`.
    #[inline(always)]
    pub fn extend(&self, parents: &PartialOrders, by: Extension, children: &mut PartialOrders) {
        let m = self.machines;
        let groups = self.bounds.len();
        let side = usize::from(by.is_at_back);
        let group = by.job / LANES;
        let lane = by.job % LANES;

        let first_word = children.open.len();
        let open = &parents.open[by.parent * groups..][..groups];
        children.open.extend_from_slice(open);
        children.open[first_word + group] &= !(1 << lane);

        let first_use = children.uses.len() + side * m;
        let uses = &parents.uses[by.parent * 2 * m..][..2 * m];
        children.uses.extend_from_slice(uses);
        let durations = &self.durations[side][group * m..][..m];
        let mut end = 0;
        for (machine, p) in children.uses[first_use..].iter_mut().zip(durations) {
            machine.idle += (end - machine.end).max(0);
            end = end.max(machine.end) + p[lane];
            machine.end = end;
        }
    }

    /// Calls `visit` with each extension of one order that meets the cutoff, and with its guide value (lower is
    /// better). It extends the side with fewer candidates. Returns whether the guide cutoff rejected any.
    #[inline(always)]
    pub fn visit<S: Simd>(
        &mut self,
        simd: S,
        orders: &PartialOrders,
        parent: usize,
        cutoff: Cutoff,
        mut visit: impl FnMut(Extension, f32),
    ) -> bool {
        let m = self.machines;
        let groups = self.bounds.len();
        let (front, back) = orders.uses[parent * 2 * m..][..2 * m].split_at(m);
        let open = &orders.open[parent * groups..][..groups];
        let side = self.bound(simd, [front, back], open, cutoff.makespan);

        let (own, other) = if side == FRONT {
            (front, back)
        } else {
            (back, front)
        };
        // A side with no jobs counts as all idle, or orders would gain by never starting it.
        let idle_share = |it: &MachineUse| match it.end {
            0 => 1.0,
            end => it.idle as f32 / end as f32,
        };
        let other_idleness: f32 = other.iter().map(idle_share).sum();

        let mut has_held_back = false;
        for group in 0..groups {
            let promising = u64::from(self.promising[group][side]);
            if promising == 0 {
                continue;
            }
            let idleness = idleness(simd, own, &self.durations[side][group * m..][..m]);
            let bounds: f32x16<S> =
                i32x16::load_array_ref(simd, &self.bounds[group][side]).to_float();

            let guides =
                bounds + (idleness + other_idleness) * (self.mean_duration * cutoff.idle_weight);
            let wanted = guides.simd_le(cutoff.guide).to_bitmask() & promising;
            has_held_back |= wanted != promising;

            let guides = guides.to_array();
            for lane in set_bits(wanted) {
                let extension = Extension {
                    parent,
                    job: group * LANES + lane,
                    is_at_back: side == BACK,
                };
                visit(extension, guides[lane]);
            }
        }
        has_held_back
    }

    /// Computes the lower bounds of the extensions on both sides. Returns the side with fewer bounds below
    /// `makespan`, or on a tie the side with less total slack.
    #[inline(always)]
    fn bound<S: Simd>(
        &mut self,
        simd: S,
        sides: [&[MachineUse]; 2],
        open: &[u16],
        makespan: i32,
    ) -> usize {
        let m = self.machines;
        for machine in 0..m {
            let front = sides[FRONT][machine];
            let back = sides[BACK][m - 1 - machine];
            let left = self.loads[machine] - (front.end - front.idle) - (back.end - back.idle);
            self.rests[FRONT][machine] = left + back.end;
            self.rests[BACK][m - 1 - machine] = left + front.end;
        }

        let zero = i32x16::splat(simd, 0);
        let mut counts = [0; 2];
        let mut slacks = [f32x16::splat(simd, 0.0); 2];
        for (group, &open) in open.iter().enumerate() {
            self.promising[group] = [0; 2];
            if open == 0 {
                continue;
            }

            for side in [FRONT, BACK] {
                let durations = &self.durations[side][group * m..][..m];
                let mut end = zero;
                let mut bound = zero;
                for ((machine, &rest), p) in
                    sides[side].iter().zip(&self.rests[side]).zip(durations)
                {
                    let start = end.max(machine.end);
                    bound = bound.max(start + rest);
                    end = start + i32x16::load_array_ref(simd, p);
                }

                let promising = bound.simd_lt(makespan).to_bitmask() & u64::from(open);
                let slack = i32x16::splat(simd, makespan) - bound;
                let slack = mask32x16::from_bitmask(simd, promising).select(slack, zero);
                slacks[side] += slack.to_float::<f32x16<S>>();
                counts[side] += promising.count_ones();
                self.bounds[group][side] = bound.to_array();
                self.promising[group][side] = promising as u16;
            }
        }

        let slack = |side: usize| slacks[side].to_array().iter().sum::<f32>();
        let is_back = counts[BACK] < counts[FRONT]
            || (counts[BACK] == counts[FRONT] && slack(BACK) < slack(FRONT));
        usize::from(is_back)
    }
}

/// Returns the sum over machines of the idle fraction of their time, after adding each lane's job to one side.
#[inline(always)]
fn idleness<S: Simd>(simd: S, side: &[MachineUse], durations: &[[i32; LANES]]) -> f32x16<S> {
    let mut end = i32x16::splat(simd, 0);
    let mut sum = f32x16::splat(simd, 0.0);
    for (machine, p) in side.iter().zip(durations) {
        let start = end.max(machine.end);
        let idle: f32x16<S> = (start + (machine.idle - machine.end)).to_float();
        end = start + i32x16::load_array_ref(simd, p);
        sum += idle / end.max(1).to_float::<f32x16<S>>();
    }
    sum
}
