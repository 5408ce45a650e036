//! AD's neighbourhood: swap a late job with any other, scoring all its partners in vector lanes.
//!
//! A swap shifts the jobs between its ends by the difference of two durations. Only *critical* jobs, whose slack is
//! within that spread, can change state, so a move is scored from its two ends and those few.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::{Move, Neighbourhood, TabuList};
use crate::problem::{Halt, Instance, Sequence, Stop};
use crate::simd::{Lane, MAX_LANES, load, set_bits};

#[derive(Clone, Copy)]
struct Critical<T> {
    position: T,
    slack: T,
    weight: T,
}

/// The arrays are in sequence order, and padded to whole vectors.
pub(super) struct Swaps<T> {
    level: Level,
    order: Vec<usize>,
    cost: i64,
    /// The longest duration minus the shortest.
    spread: T,
    p: Vec<T>,
    w: Vec<T>,
    d: Vec<T>,
    start: Vec<T>,
    /// The weight is in one of these two, and the other has 0.
    late_weight: Vec<T>,
    on_time_weight: Vec<T>,
    late: Vec<usize>,
    /// One past the last job that is on time.
    on_time_end: usize,
    /// Late jobs that a shift can rescue.
    near: Vec<Critical<T>>,
    /// On-time jobs that a shift can make late.
    tight: Vec<Critical<T>>,
    /// Whether the last scan met no improving move, allowed or not.
    barren: bool,
    /// If so, and no critical job has moved since, only swaps with an end in these positions can improve now.
    changed: Option<Range<usize>>,
}

/// The best allowed move so far, as (change of cost, k, l).
struct Choice<'a> {
    tabu: &'a TabuList,
    best: Option<(i64, usize, usize)>,
    /// Moves that change the cost by more than this cannot win.
    limit: i64,
    offered: bool,
}

/// The critical jobs on one side of position k.
#[derive(Clone, Copy)]
struct Side<'a, T> {
    near: &'a [Critical<T>],
    tight: &'a [Critical<T>],
}

impl<T: Lane> Swaps<T> {
    pub fn new(instance: &Instance, start: &Sequence, level: Level) -> Self {
        let (n, total) = (instance.n(), instance.total_duration().0);
        let padded = || vec![T::default(); n.next_multiple_of(MAX_LANES)];
        let (mut p, mut w, mut d) = (padded(), padded(), padded());
        for (position, &job) in start.order().iter().enumerate() {
            let job = instance.jobs()[job];
            (p[position], w[position], d[position]) = (
                T::of(job.p.0),
                T::of(job.w.0),
                T::of(job.d.0.clamp(0, total)),
            );
        }
        let (shortest, longest) = p[..n]
            .iter()
            .fold((p[0], p[0]), |(low, high), &p| (low.min(p), high.max(p)));
        let mut swaps = Self {
            level,
            order: start.order().to_vec(),
            cost: instance.cost(start).0,
            spread: longest - shortest,
            p,
            w,
            d,
            start: padded(),
            late_weight: padded(),
            on_time_weight: padded(),
            late: Vec::with_capacity(n),
            on_time_end: 0,
            near: Vec::with_capacity(n),
            tight: Vec::with_capacity(n),
            barren: false,
            changed: None,
        };
        swaps.retime(0..n);
        swaps
    }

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

    #[inline(always)]
    fn has_critical_in(&self, positions: &Range<usize>) -> bool {
        let inside = |job: &Critical<T>| positions.contains(&(job.position.into() as usize));
        self.near.iter().any(inside)
            || self
                .tight
                .iter()
                .rev()
                .take_while(|job| job.position.into() as usize >= positions.start)
                .any(inside)
    }

    /// Rebuilds the lists of late and critical jobs.
    #[inline(always)]
    fn classify<S: Simd, V: SimdInt<S, Element = T>>(&mut self, simd: S) {
        self.late.clear();
        self.near.clear();
        self.tight.clear();
        self.on_time_end = 0;
        let (n, zero) = (self.order.len(), V::splat(simd, T::default()));
        for at in (0..n).step_by(V::LEN) {
            let slack = load::<S, V>(simd, &self.d, at)
                - load::<S, V>(simd, &self.start, at)
                - load::<S, V>(simd, &self.p, at);
            let is_late = slack.simd_lt(zero);
            let weight = load::<S, V>(simd, &self.w, at);
            is_late
                .select(weight, zero)
                .store_slice(&mut self.late_weight[at..at + V::LEN]);
            is_late
                .select(zero, weight)
                .store_slice(&mut self.on_time_weight[at..at + V::LEN]);
            let (real, late) = (lanes_within(at, V::LEN, &(0..n)), is_late.to_bitmask());
            let close = (slack.simd_lt(self.spread) & slack.simd_ge(T::default() - self.spread))
                .to_bitmask()
                & real;
            let critical = |lane: usize| Critical {
                position: T::of((at + lane) as i64),
                slack: self.d[at + lane] - self.start[at + lane] - self.p[at + lane],
                weight: self.w[at + lane],
            };
            set_bits(late & real).for_each(|lane| self.late.push(at + lane));
            set_bits(close & late).for_each(|lane| self.near.push(critical(lane)));
            set_bits(close & !late).for_each(|lane| self.tight.push(critical(lane)));
            if let Some(last) = (real & !late).checked_ilog2() {
                self.on_time_end = at + last as usize + 1;
            }
        }
    }

    /// Passes `found` each partner of the late job at `k` whose swap changes the cost by at most `choice.limit`.
    /// The `partners` and the `side` are all before k if `BEFORE`, and all after it otherwise.
    #[inline(always)]
    fn scan<S: Simd, V: SimdInt<S, Element = T>, const BEFORE: bool>(
        &self,
        simd: S,
        k: usize,
        partners: Range<usize>,
        side: Side<'_, T>,
        choice: &mut Choice<'_>,
        found: impl Fn(&mut Choice<'_>, usize, i64),
    ) {
        let (zero, lanes) = (
            V::splat(simd, T::default()),
            V::from_fn(simd, |lane| T::of(lane as i64)),
        );
        let (p_k, w_k, start_k) = (self.p[k], self.w[k], self.start[k]);
        let (latest_start, weights) = (
            self.d[k] - p_k,
            if BEFORE {
                &self.on_time_weight
            } else {
                &self.late_weight
            },
        );
        let mut at = partners.start / V::LEN * V::LEN;
        while at < partners.end {
            let [p, d, weight]: [V; 3] = [
                load(simd, &self.p, at),
                load(simd, &self.d, at),
                load(simd, weights, at),
            ];
            let l = lanes + T::of(at as i64);
            let (shift, mut change) = if BEFORE {
                let pushed_late = d.simd_lt(start_k + p_k).select(weight, zero);
                (
                    V::splat(simd, p_k) - p,
                    load::<S, V>(simd, &self.start, at)
                        .simd_le(latest_start)
                        .select(pushed_late - w_k, pushed_late),
                )
            } else {
                (
                    p - p_k,
                    (p + start_k).simd_le(d).select(zero - weight, zero),
                )
            };
            for job in side.near {
                let between = if BEFORE {
                    l.simd_lt(job.position)
                } else {
                    l.simd_gt(job.position)
                };
                change = (between & shift.simd_le(job.slack)).select(change - job.weight, change);
            }
            // Tight jobs only add to the cost, so most vectors are settled without them.
            let (limit, wanted) = (T::of(choice.limit), lanes_within(at, V::LEN, &partners));
            if change.simd_le(limit).to_bitmask() & wanted != 0 {
                for job in side.tight {
                    let between = if BEFORE {
                        l.simd_lt(job.position)
                    } else {
                        l.simd_gt(job.position)
                    };
                    change =
                        (between & shift.simd_gt(job.slack)).select(change + job.weight, change);
                }
                for lane in set_bits(change.simd_le(limit).to_bitmask() & wanted) {
                    if change[lane].into() <= choice.limit {
                        found(choice, at + lane, change[lane].into());
                    }
                }
            }
            at += V::LEN;
        }
    }

    /// Each late position with the critical jobs before it and after it.
    #[inline(always)]
    fn rows(&self) -> impl Iterator<Item = (usize, Side<'_, T>, Side<'_, T>)> {
        let (mut near, mut tight) = (0, 0);
        self.late.iter().map(move |&k| {
            let position = T::of(k as i64);
            while self
                .tight
                .get(tight)
                .is_some_and(|job| job.position < position)
            {
                tight += 1;
            }
            let before = Side {
                near: &self.near[..near],
                tight: &self.tight[..tight],
            };
            near += usize::from(
                self.near
                    .get(near)
                    .is_some_and(|job| job.position == position),
            );
            (
                k,
                before,
                Side {
                    near: &self.near[near..],
                    tight: &self.tight[tight..],
                },
            )
        })
    }

    /// Keeps (k, l) if it is allowed and better than the choice so far.
    #[inline(always)]
    fn offer(&self, choice: &mut Choice<'_>, k: usize, l: usize, change: i64) -> bool {
        choice.offered = true;
        let wins = choice.best.is_none_or(|best| (change, k, l) < best)
            && !choice
                .tabu
                .forbids(self.order[k], l, (self.cost + change) as f64);
        if wins {
            (choice.best, choice.limit) = (Some((change, k, l)), change);
        }
        wins
    }

    /// Looks only where the cost can fall: job k is rescued, or a near job lies between the ends.
    /// Two late jobs are scored once, from the later one.
    #[inline(always)]
    fn find_improving<S: Simd, V: SimdInt<S, Element = T>>(
        &self,
        simd: S,
        choice: &mut Choice<'_>,
    ) {
        let all = 0..self.order.len();
        let changed = self
            .changed
            .clone()
            .filter(|span| !self.has_critical_in(span))
            .unwrap_or(all.clone());
        for (k, before, after) in self.rows() {
            let partners = if changed.contains(&k) { &all } else { &changed };
            let (mut end, last) = (
                before
                    .near
                    .last()
                    .map_or(0, |job| job.position.into() as usize)
                    .max(partners.start),
                partners.end.min(k),
            );
            while end < last && self.start[end] <= self.d[k] - self.p[k] {
                end = (end / V::LEN + 1) * V::LEN;
            }
            if partners.start < end.min(last) {
                self.scan::<S, V, true>(
                    simd,
                    k,
                    partners.start..end.min(last),
                    before,
                    choice,
                    |choice, l, change| {
                        if !(self.start[l] + self.p[l] > self.d[l]
                            && self.offer(choice, l, k, change))
                        {
                            self.offer(choice, k, l, change);
                        }
                    },
                );
            }
            let first = after
                .near
                .first()
                .map_or(usize::MAX, |job| job.position.into() as usize + 1)
                .max(partners.start);
            if first < self.on_time_end.min(partners.end) {
                self.scan::<S, V, false>(
                    simd,
                    k,
                    first..self.on_time_end.min(partners.end),
                    after,
                    choice,
                    |choice, l, change| {
                        self.offer(choice, k, l, change);
                    },
                );
            }
        }
    }

    /// With no allowed move that improves, the first one that costs nothing wins.
    #[inline(always)]
    fn find_least_harmful<S: Simd, V: SimdInt<S, Element = T>>(
        &self,
        simd: S,
        choice: &mut Choice<'_>,
    ) {
        for (k, before, after) in self.rows() {
            let found = |choice: &mut Choice<'_>, l: usize, change: i64| {
                if self.offer(choice, k, l, change) {
                    choice.limit = change - 1;
                }
            };
            self.scan::<S, V, true>(simd, k, 0..k, before, choice, found);
            if choice.limit >= 0 {
                self.scan::<S, V, false>(simd, k, k + 1..self.order.len(), after, choice, found);
            }
            if choice.limit < 0 {
                break;
            }
        }
    }

    #[inline(always)]
    fn choose<S: Simd>(&mut self, simd: S, tabu: &TabuList) -> Option<Move> {
        self.classify::<S, T::Vector<S>>(simd);
        let mut choice = Choice {
            tabu,
            best: None,
            limit: -1,
            offered: false,
        };
        self.find_improving::<S, T::Vector<S>>(simd, &mut choice);
        self.barren = !choice.offered;
        if choice.best.is_none() {
            choice.limit = T::ROOM;
            self.find_least_harmful::<S, T::Vector<S>>(simd, &mut choice);
        }
        choice.best.map(|(change, k, l)| Move {
            k,
            l,
            value: (self.cost + change) as f64,
        })
    }
}

/// The bits of the lanes `at..at + lanes` that lie in `range`.
#[inline(always)]
fn lanes_within(at: usize, lanes: usize, range: &Range<usize>) -> u64 {
    let below = |end: usize| (1u64 << end.saturating_sub(at).min(lanes)) - 1;
    below(range.end) & !below(range.start)
}

impl<T: Lane> Neighbourhood for Swaps<T> {
    fn order(&self) -> &[usize] {
        &self.order
    }

    fn value(&self) -> f64 {
        self.cost as f64
    }

    fn tolerance(&self) -> f64 {
        0.0
    }

    fn best_move(&mut self, tabu: &TabuList, _: &Stop) -> Result<Option<Move>, Halt> {
        Ok(dispatch!(self.level, simd => self.choose(simd, tabu)))
    }

    fn apply(&mut self, Move { k, l, value }: Move, _: &Stop) -> Result<(), Halt> {
        let span = k.min(l)..k.max(l) + 1;
        self.changed = (self.barren && !self.has_critical_in(&span)).then(|| span.clone());
        self.order.swap(k, l);
        for column in [&mut self.p, &mut self.w, &mut self.d] {
            column.swap(k, l);
        }
        self.retime(span);
        self.cost = value as i64;
        let late = (0..self.order.len()).filter(|&at| self.start[at] + self.p[at] > self.d[at]);
        debug_assert_eq!(self.cost, late.map(|at| self.w[at].into()).sum::<i64>());
        Ok(())
    }
}
