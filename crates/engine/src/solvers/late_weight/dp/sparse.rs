//! The dynamic programme on a list of non-dominated states, for weights that are huge or fractional.

use super::item::Item;
use crate::model::{Halt, Stop};
use crate::simd::set_bits;

/// The maximum length of the list of states. Two such lists take 128 MB.
const MAX_STATES: usize = 4_000_000;
/// The maximum number of states merged over all items. Each leaves two bits for backtracking.
pub(super) const MAX_MERGED_STATES: usize = 4_000_000_000;

const WORD: usize = u64::BITS as usize;

/// A state of the dynamic programme: the total duration and weight of a set of on-time jobs.
#[derive(Clone, Copy)]
pub(super) struct State {
    pub time: i64,
    pub weight: i64,
}

/// A sentinel for the end of a list, which sorts after every real state.
const EXHAUSTED: State = State {
    time: i64::MAX,
    weight: 0,
};

/// The decisions made for one item: whether each candidate state includes the item, and whether it was kept.
struct StateMerge {
    takes: Vec<u64>,
    kept: Vec<u64>,
}

/// The predecessor of a state, for backtracking.
struct StateOrigin {
    takes_item: bool,
    /// The predecessor's index in the list before the item was added.
    index: usize,
}

impl StateMerge {
    /// Merges `states` with the first `fitting` of them plus the item, and puts the non-dominated ones in `next`.
    fn new(states: &[State], fitting: usize, item: &Item, next: &mut Vec<State>) -> Self {
        let count = states.len() + fitting;
        let mut takes = vec![0; count.div_ceil(WORD)];
        let mut kept = takes.clone();
        next.clear();

        let mut without = 0;
        let mut with = 0;
        let mut heaviest = -1;
        for index in 0..count {
            let leaving = states.get(without).copied().unwrap_or(EXHAUSTED);
            let taking = states[..fitting]
                .get(with)
                .map_or(EXHAUSTED, |state| State {
                    time: state.time + item.p,
                    weight: state.weight + item.w,
                });

            // The sooner first, and of two at one time the heavier.
            let takes_item = (taking.time, leaving.weight) < (leaving.time, taking.weight);
            let state = if takes_item { taking } else { leaving };
            with += usize::from(takes_item);
            without += usize::from(!takes_item);
            takes[index / WORD] |= u64::from(takes_item) << (index % WORD);

            if state.weight > heaviest {
                heaviest = state.weight;
                kept[index / WORD] |= 1 << (index % WORD);
                next.push(state);
            }
        }
        Self { takes, kept }
    }

    /// Removes from `states`, the output of this merge, those whose entry in `stays` is false.
    fn retain(&mut self, states: &mut Vec<State>, stays: &[bool]) {
        let mut filter = stays.iter();
        for word in &mut self.kept {
            for bit in set_bits(*word) {
                *word ^= u64::from(filter.next() == Some(&false)) << bit;
            }
        }

        let mut filter = stays.iter();
        states.retain(|_| filter.next() != Some(&false));
    }

    fn origin(&self, mut index: usize) -> StateOrigin {
        let mut takers = 0;
        for (word, (&takes, &kept)) in self.takes.iter().zip(&self.kept).enumerate() {
            if let Some(later) = index.checked_sub(kept.count_ones() as usize) {
                index = later;
                takers += takes.count_ones() as usize;
                continue;
            }

            let bit = set_bits(kept).nth(index).unwrap_or(0);
            takers += (takes & ((1 << bit) - 1)).count_ones() as usize;
            let takes_item = takes >> bit & 1 == 1;
            let index = if takes_item {
                takers
            } else {
                WORD * word + bit - takers
            };
            return StateOrigin { takes_item, index };
        }
        StateOrigin {
            takes_item: false,
            index: 0,
        }
    }
}

/// A set of on-time jobs with its total weight.
pub(super) struct OnTimeSet {
    pub jobs: Vec<usize>,
    pub weight: i64,
}

/// Returns the heaviest set of on-time jobs, or `None` if that needs more than `most_merged` states.
pub(super) fn select(
    items: &[Item],
    most_merged: usize,
    stop: &Stop,
) -> Result<Option<OnTimeSet>, Halt> {
    select_among(items, most_merged, stop, &mut |_, _| None)
}

/// A callback that gets an item's index and the states after it, and may return which of them to keep.
type StateFilter<'a> = dyn FnMut(usize, &[State]) -> Option<Vec<bool>> + 'a;

pub(super) fn select_among(
    items: &[Item],
    most_merged: usize,
    stop: &Stop,
    filter: &mut StateFilter<'_>,
) -> Result<Option<OnTimeSet>, Halt> {
    let mut states = vec![State { time: 0, weight: 0 }];
    let mut next = Vec::new();
    let mut merges = Vec::with_capacity(items.len());
    let mut merged = 0;

    for (index, item) in items.iter().enumerate() {
        stop.check()?;
        let fitting = states.partition_point(|state| state.time + item.p <= item.d);
        merged += states.len() + fitting;
        if states.len() > MAX_STATES || merged > most_merged {
            return Ok(None);
        }

        let mut merge = StateMerge::new(&states, fitting, item, &mut next);
        if let Some(stays) = filter(index, &next) {
            merge.retain(&mut next, &stays);
        }
        merges.push(merge);
        std::mem::swap(&mut states, &mut next);
    }

    let mut found = OnTimeSet {
        jobs: Vec::new(),
        weight: 0,
    };
    let Some(mut index) = states.len().checked_sub(1) else {
        return Ok(Some(found));
    };
    for (item, merge) in items.iter().zip(&merges).rev() {
        let origin = merge.origin(index);
        if origin.takes_item {
            found.jobs.push(item.job);
            found.weight += item.w;
        }
        index = origin.index;
    }
    Ok(Some(found))
}
