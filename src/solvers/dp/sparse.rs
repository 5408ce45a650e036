//! The list of non-dominated (duration, weight) states, for weights that are huge or fractional.

use super::Item;
use crate::problem::{Halt, Stop};

const MAX_STATES: usize = 4_000_000;
/// Over all items. Each takes two bits.
const MAX_MERGED_STATES: usize = 4_000_000_000;
const TOO_LARGE: Halt = Halt::TooLarge(
    "the exact optimum needs more states than the limit of 4 million; round the weights to fewer significant digits",
);

/// How one item's list was merged: for each candidate in turn, whether it takes the item and whether it was kept.
#[derive(Default)]
struct Merge {
    takes: Vec<u64>,
    kept: Vec<u64>,
}

impl Merge {
    /// Whether the state at `index` takes the item, and the index of the state it came from.
    fn origin(&self, mut index: usize) -> (bool, usize) {
        let mut takers = 0;
        for (word, (&takes, &kept)) in self.takes.iter().zip(&self.kept).enumerate() {
            if let Some(later) = index.checked_sub(kept.count_ones() as usize) {
                (index, takers) = (later, takers + takes.count_ones() as usize);
                continue;
            }
            let bit = crate::simd::set_bits(kept).nth(index).unwrap_or(0);
            takers += (takes & ((1 << bit) - 1)).count_ones() as usize;
            return if takes >> bit & 1 == 1 {
                (true, takers)
            } else {
                (false, 64 * word + bit - takers)
            };
        }
        (false, 0)
    }
}

/// Marks the on-time jobs of an optimal sequence.
pub(super) fn select(items: &[Item], on_time: &mut [bool], stop: &Stop) -> Result<(), Halt> {
    // Both the duration and the weight rise along the list.
    let (mut states, mut next) = (vec![(0i64, 0i64)], Vec::new());
    let mut merges = Vec::with_capacity(items.len());
    let mut merged = 0;
    for item in items {
        stop.check()?;
        let fitting = states.partition_point(|&(time, _)| time + item.p <= item.d);
        let count = states.len() + fitting;
        merged += count;
        if states.len() > MAX_STATES || merged > MAX_MERGED_STATES {
            return Err(TOO_LARGE);
        }
        let mut merge = Merge {
            takes: vec![0; count.div_ceil(64)],
            kept: vec![0; count.div_ceil(64)],
        };
        let (mut without, mut with, mut heaviest) = (0, 0, -1);
        next.clear();
        for index in 0..count {
            let leaving = states.get(without).copied().unwrap_or((i64::MAX, 0));
            let taking = if with < fitting {
                (states[with].0 + item.p, states[with].1 + item.w)
            } else {
                (i64::MAX, 0)
            };
            let takes = (taking.0, leaving.1) < (leaving.0, taking.1);
            let state = if takes { taking } else { leaving };
            (with, without) = (with + usize::from(takes), without + usize::from(!takes));
            merge.takes[index / 64] |= u64::from(takes) << (index % 64);
            if state.1 > heaviest {
                heaviest = state.1;
                merge.kept[index / 64] |= 1 << (index % 64);
                next.push(state);
            }
        }
        std::mem::swap(&mut states, &mut next);
        merges.push(merge);
    }
    let mut index = states.len() - 1;
    for (item, merge) in items.iter().zip(&merges).rev() {
        (on_time[item.job], index) = merge.origin(index);
    }
    Ok(())
}
