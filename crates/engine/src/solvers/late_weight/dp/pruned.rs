//! The dynamic programme on a list of states, pruned by a bound from its linear relaxation.
//!
//! Let jobs be split, and give the time before each due date the price λ that this relaxation
//! finds. A state's weight can then grow by at most what the later jobs are worth above their
//! price, plus the price of the time that is left. A narrow list of the most promising states
//! finds a good set, whose weight prunes a wider list, until no state that matters is dropped.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use super::item::Item;
use super::sparse::{self, OnTimeSet, State};
use crate::model::{Halt, Stop};

/// The beam widths, in states, that are tried in turn.
const WIDTHS: [usize; 4] = [1 << 9, 1 << 13, 1 << 17, 1 << 20];
/// The maximum number of states that one pass may merge, which takes about five seconds.
const MAX_MERGED_STATES: usize = 400_000_000;
/// The numerical error of the bound, as a fraction of the total weight.
const BOUND_ERROR: f64 = 1e-11;

pub(super) struct Optimum {
    pub found: OnTimeSet,
    /// Whether ties were broken as in the other variants, so that this is the same set that they return.
    pub breaks_ties: bool,
}

/// A linear upper bound on the final weight that a state can reach: weight − `price` × time + `rest`.
#[derive(Clone, Copy, Default)]
struct Bound {
    price: f64,
    rest: f64,
}

/// The part of a job that the linear relaxation keeps, ordered by weight per unit of time.
struct JobRemainder {
    item: Item,
    left: i64,
}

impl Ord for JobRemainder {
    fn cmp(&self, other: &Self) -> Ordering {
        let cross = |one: &Self, other: &Self| i128::from(one.item.w) * i128::from(other.item.p);
        cross(self, other).cmp(&cross(other, self))
    }
}

impl PartialOrd for JobRemainder {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for JobRemainder {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for JobRemainder {}

/// Returns, for each due date, the highest weight per unit of time that the linear relaxation discards there.
fn critical_ratios(items: &[Item]) -> Vec<f64> {
    let mut pieces = BinaryHeap::new();
    let mut time = 0;
    let mut ratios = Vec::with_capacity(items.len());

    for &item in items {
        pieces.push(Reverse(JobRemainder { item, left: item.p }));
        time += item.p;

        let mut ratio = 0.0;
        while time > item.d
            && let Some(Reverse(mut poorest)) = pieces.pop()
        {
            let cut = poorest.left.min(time - item.d);
            ratio = poorest.item.w as f64 / poorest.item.p as f64;
            time -= cut;
            poorest.left -= cut;
            pieces.extend((poorest.left > 0).then_some(Reverse(poorest)));
        }
        ratios.push(ratio);
    }
    ratios
}

/// Returns the bound that applies to the states after each item.
fn bounds(items: &[Item]) -> Vec<Bound> {
    let total: i64 = items.iter().map(|item| item.w).sum();
    let mut after = Bound {
        price: 0.0,
        rest: BOUND_ERROR * total as f64,
    };
    let mut bounds = vec![after; items.len()];

    for ((item, ratio), bound) in items
        .iter()
        .zip(critical_ratios(items))
        .zip(&mut bounds)
        .rev()
    {
        *bound = after;
        let price = after.price.max(ratio);
        let profit = (item.w as f64 - price * item.p as f64).max(0.0);
        after = Bound {
            price,
            rest: after.rest + profit + (price - after.price) * item.d as f64,
        };
    }
    bounds
}

/// Returns an optimal set of on-time jobs, or `None` if no beam width is enough to prove optimality.
pub(super) fn select(items: &[Item], stop: &Stop) -> Result<Option<Optimum>, Halt> {
    let bounds = bounds(items);
    let mut best = OnTimeSet {
        jobs: Vec::new(),
        weight: 0,
    };
    let mut is_proved = false;

    for width in WIDTHS {
        let target = best.weight as f64;
        let mut best_dropped = f64::NEG_INFINITY;
        let mut filter = |index: usize, states: &[State]| {
            let Bound { price, rest } = bounds[index];
            let bound = |state: &State| state.weight as f64 - price * state.time as f64 + rest;

            let mut stays: Vec<bool> = states.iter().map(|state| bound(state) >= target).collect();
            let mut promising: Vec<usize> = (0..states.len()).filter(|&at| stays[at]).collect();
            if promising.len() > width {
                let by_bound = |&a: &usize, &b: &usize| {
                    bound(&states[b])
                        .total_cmp(&bound(&states[a]))
                        .then(a.cmp(&b))
                };
                promising.select_nth_unstable_by(width, by_bound);
                best_dropped = best_dropped.max(bound(&states[promising[width]]));
                promising[width..].iter().for_each(|&at| stays[at] = false);
            }
            Some(stays)
        };

        let Some(found) = sparse::select_among(items, MAX_MERGED_STATES, stop, &mut filter)? else {
            break;
        };
        if found.weight >= best.weight {
            best = found;
        }
        if best_dropped < best.weight as f64 {
            return Ok(Some(Optimum {
                found: best,
                breaks_ties: true,
            }));
        }
        is_proved |= best_dropped < (best.weight + 1) as f64;
    }

    Ok(is_proved.then_some(Optimum {
        found: best,
        breaks_ties: false,
    }))
}
