//! Computes how swaps change the total weight of the late jobs, for a SIMD vector of swaps at a time.

use std::marker::PhantomData;
use std::ops::Range;

use fearless_simd::prelude::*;

use super::choice::{BestLateSwap, Swap};
use super::timetable::{Critical, LateColumns, Side};
use crate::simd::{Lane, lanes_within, load, set_bits};

/// Evaluates swaps in the current sequence, using SIMD vectors of type `V`.
pub(super) struct Scorer<'a, S, V, T> {
    simd: S,
    table: &'a LateColumns<T>,
    vector: PhantomData<V>,
}

/// Bounds on what each late job in a vector of positions can gain by swapping with an earlier job.
pub(super) struct SwapBounds<V> {
    /// A lower bound on each job's change in cost. It ignores jobs that the swap would make late.
    pub least_change: V,
    /// The position from which on no swap partner can lower the cost.
    pub partners_end: usize,
}

/// The data of a vector of late jobs, each as the later job of a swap.
struct LateJobs<V> {
    p: V,
    w: V,
    end: V,
    /// The latest start at which each job is on time, or a negative value in an unused lane.
    latest_start: V,
    zero: V,
}

impl<V> LateJobs<V> {
    /// Returns the change in cost of the two swapped jobs alone, for each job swapped with one earlier partner.
    #[inline(always)]
    fn change_at_ends<S: Simd, T: Lane>(&self, start: T, due: T, on_time_weight: T) -> V
    where
        V: SimdInt<S, Element = T>,
    {
        let pushed_late = self
            .end
            .simd_gt(due)
            .select(self.zero + on_time_weight, self.zero);
        self.latest_start
            .simd_ge(start)
            .select(pushed_late - self.w, pushed_late)
    }
}

impl<'a, S: Simd, V: SimdInt<S, Element = T>, T: Lane> Scorer<'a, S, V, T> {
    #[inline(always)]
    pub fn new(simd: S, table: &'a LateColumns<T>) -> Self {
        Self {
            simd,
            table,
            vector: PhantomData,
        }
    }

    #[inline(always)]
    fn splat(&self, value: T) -> V {
        V::splat(self.simd, value)
    }

    #[inline(always)]
    fn load(&self, column: &[T], at: usize) -> V {
        load(self.simd, column, at)
    }

    #[inline(always)]
    fn positions(&self, at: usize) -> V {
        V::from_fn(self.simd, |lane| T::of(lane as i64)) + T::of(at as i64)
    }

    /// Bounds the gain of swapping each late job in `lanes` of the vector at `at` with the earlier `partners`. Most
    /// jobs have no improving swap, and this shows so without a scan for each.
    #[inline(always)]
    pub fn bounds(&self, at: usize, lanes: u64, partners: &Range<usize>) -> SwapBounds<V> {
        let table = self.table;
        let zero = self.splat(T::default());
        let p = self.load(&table.p, at);
        let d = self.load(&table.d, at);
        let is_wanted = V::Mask::from_bitmask(self.simd, lanes);
        let end = self.load(&table.start, at) + p;
        let rows = LateJobs {
            p,
            w: self.load(&table.w, at),
            end,
            latest_start: is_wanted.select(d - p, zero - T::of(1)),
            zero,
        };

        let mut least_change = zero;
        let mut partners_end = partners.start;

        // Up to the last job that a shift can save, any partner may pay.
        let last_late = at + lanes.ilog2() as usize;
        let mut rescuable = table.side::<true>(last_late, V::LEN).rescuable;
        for l in partners.clone() {
            while let [first, later @ ..] = rescuable
                && first.position() <= l
            {
                rescuable = later;
            }
            if rescuable.is_empty() {
                break;
            }

            let shift = rows.p - table.p[l];
            let mut change =
                rows.change_at_ends(table.start[l], table.d[l], table.on_time_weight[l]);
            for job in rescuable {
                let is_saved = self.positions(at).simd_gt(job.position) & shift.simd_le(job.slack);
                change = is_saved.select(change - job.weight, change);
            }
            least_change = least_change.min(change);
            partners_end += 1;
        }

        // After that, only one that starts soon enough to have the late job on time.
        let latest_start = rows.latest_start.reduce_max();
        let rest = partners_end..partners.end;
        let due_dates = table.d[rest.clone()]
            .iter()
            .zip(&table.on_time_weight[rest.clone()]);
        for (&start, (&due, &weight)) in table.start[rest].iter().zip(due_dates) {
            if start > latest_start {
                break;
            }
            least_change = least_change.min(rows.change_at_ends(start, due, weight));
            partners_end += 1;
        }
        SwapBounds {
            least_change,
            partners_end,
        }
    }

    /// Calls `found` with each swap of the late job at `k` that is within `choice.limit`, until it returns true.
    /// The `partners` all lie before `k` if `BEFORE`, and after it otherwise.
    #[inline(always)]
    pub fn scan<const BEFORE: bool>(
        &self,
        k: usize,
        partners: Range<usize>,
        choice: &mut BestLateSwap<'_>,
        found: impl Fn(&mut BestLateSwap<'_>, Swap) -> bool,
    ) -> bool {
        let Side { rescuable, tight } = self.table.side::<BEFORE>(k, V::LEN);

        for index in partners.start / V::LEN..partners.end.div_ceil(V::LEN) {
            let at = index * V::LEN;
            let l = self.positions(at);
            let is_between = |job: &Critical<T>| {
                if BEFORE {
                    l.simd_lt(job.position)
                } else {
                    l.simd_gt(job.position)
                }
            };
            let longer_by = self.load(&self.table.p, at) - self.table.p[k];
            let shift = if BEFORE {
                self.splat(T::default()) - longer_by
            } else {
                longer_by
            };

            let mut change = self.change_at_ends::<BEFORE>(k, at);
            for job in rescuable {
                let is_saved = is_between(job) & shift.simd_le(job.slack);
                change = is_saved.select(change - job.weight, change);
            }

            // Tight jobs only add to the cost, so most vectors are settled without them.
            let limit = T::of(choice.limit);
            let wanted = lanes_within(at, V::LEN, &partners);
            if change.simd_le(limit).to_bitmask() & wanted == 0 {
                continue;
            }
            for job in tight {
                let is_lost = is_between(job) & shift.simd_gt(job.slack);
                change = is_lost.select(change + job.weight, change);
            }

            for lane in set_bits(change.simd_le(limit).to_bitmask() & wanted) {
                let swap = Swap {
                    change: change[lane].into(),
                    k,
                    l: at + lane,
                };
                if swap.change <= choice.limit && found(choice, swap) {
                    return true;
                }
            }
        }
        false
    }

    /// Returns the change in cost of the two swapped jobs alone, for the job at `k` and the partners from `at` on.
    #[inline(always)]
    fn change_at_ends<const BEFORE: bool>(&self, k: usize, at: usize) -> V {
        let table = self.table;
        let zero = self.splat(T::default());
        let d = self.load(&table.d, at);
        let on_time_weight = self.load(&table.on_time_weight, at);

        if BEFORE {
            let pushed_late = d.simd_lt(table.end(k)).select(on_time_weight, zero);
            let is_rescued = self.load(&table.start, at).simd_le(table.d[k] - table.p[k]);
            is_rescued.select(pushed_late - table.w[k], pushed_late)
        } else {
            let is_on_time = (self.load(&table.p, at) + table.start[k]).simd_le(d);
            is_on_time.select(on_time_weight - self.load(&table.w, at), zero)
        }
    }
}
