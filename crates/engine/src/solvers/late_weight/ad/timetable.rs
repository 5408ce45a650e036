//! The current sequence as one array for each field, with its late and critical jobs marked.

use std::ops::Range;

use fearless_simd::prelude::*;

use crate::model::{Sequence, SingleMachine};
use crate::simd::{Lane, MAX_LANES, lanes_within, load, set_bits};

/// A job so close to its due date that swapping two jobs around it can change whether it is late.
#[derive(Clone, Copy)]
pub(super) struct Critical<T> {
    pub position: T,
    /// The due date minus the completion time, which is negative for a late job.
    pub slack: T,
    pub weight: T,
}

/// Bit masks of the late and the critical jobs among one SIMD vector of positions.
#[derive(Clone, Copy, Default)]
pub(super) struct PositionBits {
    pub late: u64,
    critical: u64,
    /// The number of rescuable jobs before this vector. `tight_before` counts the tight ones.
    rescuable_before: usize,
    tight_before: usize,
}

/// The jobs before or after a position that a swap can make on time (`rescuable`) or late (`tight`).
pub(super) struct Side<'a, T> {
    pub rescuable: &'a [Critical<T>],
    pub tight: &'a [Critical<T>],
}

/// A sequence's job data as arrays in sequence order, padded to a multiple of the vector length.
pub(super) struct LateColumns<T> {
    pub order: Vec<usize>,
    pub p: Vec<T>,
    pub w: Vec<T>,
    pub d: Vec<T>,
    pub start: Vec<T>,
    /// Each job's weight if it is on time, and 0 if it is late.
    pub on_time_weight: Vec<T>,
    pub blocks: Vec<PositionBits>,
    /// The late jobs that a swap can make on time, sorted by position.
    pub rescuable: Vec<Critical<T>>,
    /// The on-time jobs that a swap can make late, sorted by position.
    pub tight: Vec<Critical<T>>,
    /// The longest duration minus the shortest, which is the most that a swap can shift a job.
    spread: T,
}

impl<T: Lane> LateColumns<T> {
    /// Builds the arrays for a sequence. Call [`Self::classify`] on all positions before using them.
    pub fn new(instance: &SingleMachine, sequence: &Sequence) -> Self {
        let order = sequence.order();
        let n = order.len();
        let padded = n.next_multiple_of(MAX_LANES);
        let jobs = instance.jobs();

        let mut p = vec![T::default(); padded];
        let mut w = p.clone();
        let mut d = p.clone();
        let total = instance.total_duration().0;
        for (position, &job) in order.iter().enumerate() {
            p[position] = T::of(jobs[job].p.0);
            w[position] = T::of(jobs[job].w.0);
            // This changes no job's state, and keeps the due date within a lane.
            d[position] = T::of(jobs[job].d.0.clamp(0, total));
        }

        let longest = p[..n].iter().copied().max().unwrap_or_default();
        let shortest = p[..n].iter().copied().min().unwrap_or_default();
        let mut timetable = Self {
            order: order.to_vec(),
            start: vec![T::default(); padded],
            on_time_weight: w.clone(),
            p,
            w,
            d,
            blocks: Vec::new(),
            rescuable: Vec::new(),
            tight: Vec::with_capacity(n),
            spread: longest - shortest,
        };
        timetable.retime(0..n);
        timetable
    }

    pub fn n(&self) -> usize {
        self.order.len()
    }

    #[inline(always)]
    pub fn end(&self, position: usize) -> T {
        self.start[position] + self.p[position]
    }

    #[inline(always)]
    pub fn is_late(&self, position: usize) -> bool {
        self.end(position) > self.d[position]
    }

    /// Swaps two jobs, and returns the positions whose times may have changed, which must be classified again.
    #[inline(always)]
    pub fn swap(&mut self, k: usize, l: usize) -> Range<usize> {
        self.order.swap(k, l);
        for column in [&mut self.p, &mut self.w, &mut self.d] {
            column.swap(k, l);
        }

        let span = k.min(l)..k.max(l) + 1;
        self.retime(span.clone());
        span
    }

    #[inline(always)]
    fn retime(&mut self, positions: Range<usize>) {
        let mut time = self.start[positions.start];
        for (start, &p) in self.start[positions.clone()]
            .iter_mut()
            .zip(&self.p[positions])
        {
            *start = time;
            time += p;
        }
    }

    /// Recomputes which of these positions are late or critical. Returns whether any is or was critical.
    #[inline(always)]
    pub fn classify<S: Simd, V: SimdInt<S, Element = T>>(
        &mut self,
        simd: S,
        positions: &Range<usize>,
    ) -> bool {
        let zero = V::splat(simd, T::default());
        self.blocks
            .resize(self.n().div_ceil(V::LEN), PositionBits::default());

        let mut critical_inside = 0;
        for index in positions.start / V::LEN..positions.end.div_ceil(V::LEN) {
            let at = index * V::LEN;
            let column = |values: &[T]| load::<S, V>(simd, values, at);
            let slack = column(&self.d) - column(&self.start) - column(&self.p);
            let is_late = slack.simd_lt(zero);
            let is_critical = slack.simd_lt(self.spread) & slack.simd_ge(zero - self.spread);

            let weights = is_late.select(zero, column(&self.w));
            weights.store_slice(&mut self.on_time_weight[at..at + V::LEN]);

            let jobs = lanes_within(at, V::LEN, &(0..self.n()));
            let block = &mut self.blocks[index];
            let was_critical = block.critical;
            block.late = is_late.to_bitmask() & jobs;
            block.critical = is_critical.to_bitmask() & jobs;
            critical_inside |=
                (was_critical | block.critical) & lanes_within(at, V::LEN, positions);
        }

        if critical_inside != 0 {
            self.list_critical(V::LEN);
        }
        critical_inside != 0
    }

    #[inline(always)]
    fn list_critical(&mut self, lanes: usize) {
        self.rescuable.clear();
        self.tight.clear();

        for (index, block) in self.blocks.iter_mut().enumerate() {
            block.rescuable_before = self.rescuable.len();
            block.tight_before = self.tight.len();

            for lane in set_bits(block.critical) {
                let position = index * lanes + lane;
                let job = Critical {
                    position: T::of(position as i64),
                    slack: self.d[position] - self.start[position] - self.p[position],
                    weight: self.w[position],
                };
                if job.slack < T::default() {
                    self.rescuable.push(job);
                } else {
                    self.tight.push(job);
                }
            }
        }
    }

    /// Returns the critical jobs before the late position `k` if `BEFORE`, and otherwise those after it.
    #[inline(always)]
    pub fn side<const BEFORE: bool>(&self, k: usize, lanes: usize) -> Side<'_, T> {
        let block = &self.blocks[k / lanes];
        let earlier_lanes = (1 << (k % lanes + usize::from(!BEFORE))) - 1;
        let earlier = block.critical & earlier_lanes;
        let rescuable = block.rescuable_before + (earlier & block.late).count_ones() as usize;
        let tight = block.tight_before + (earlier & !block.late).count_ones() as usize;

        if BEFORE {
            Side {
                rescuable: &self.rescuable[..rescuable],
                tight: &self.tight[..tight],
            }
        } else {
            Side {
                rescuable: &self.rescuable[rescuable..],
                tight: &self.tight[tight..],
            }
        }
    }

    /// Iterates over the positions of the late jobs, in order.
    #[inline(always)]
    pub fn late(&self, lanes: usize) -> impl Iterator<Item = usize> {
        let blocks = self.blocks.iter().enumerate();
        blocks.flat_map(move |(index, block)| {
            set_bits(block.late).map(move |lane| index * lanes + lane)
        })
    }
}

impl<T: Lane> Critical<T> {
    #[inline(always)]
    pub fn position(&self) -> usize {
        self.position.into() as usize
    }
}
