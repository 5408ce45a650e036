//! The table over every total weight, a vector of weights at a time.

use fearless_simd::prelude::*;

use super::Item;
use crate::simd::{Lane, MAX_LANES, load};

/// Marks the on-time jobs of an optimal sequence.
#[inline(always)]
pub(super) fn select<S: Simd, T: Lane>(simd: S, items: &[Item], on_time: &mut [bool]) {
    let lanes = <T::Vector<S>>::LEN;
    let total = items.iter().map(|item| item.w as usize).sum::<usize>();
    let unreachable = T::of(T::ROOM);
    let mut least_time = vec![unreachable; total + 2 * MAX_LANES];
    least_time[0] = T::default();
    // Bit v of an item's row: taking it on top of weight v was an improvement.
    let mut taken: Vec<u16> = Vec::with_capacity(items.len() * (total / MAX_LANES / 2 + 1));
    let mut rows = Vec::with_capacity(items.len());
    let mut heaviest = 0;
    for item in items {
        let (row, w) = (taken.len(), item.w as usize);
        rows.push(row);
        taken.resize(row + heaviest / MAX_LANES + 1, 0);
        // Downwards, so that each sum reads values from before this item.
        for at in (0..=heaviest / lanes).rev().map(|block| block * lanes) {
            let with = load::<S, T::Vector<S>>(simd, &least_time, at) + T::of(item.p);
            let without = load::<S, T::Vector<S>>(simd, &least_time, at + w);
            let better = with.simd_le(T::of(item.d)) & with.simd_lt(without);
            better
                .select(with, without)
                .store_slice(&mut least_time[at + w..at + w + lanes]);
            taken[row + at / MAX_LANES] |= (better.to_bitmask() as u16) << (at % MAX_LANES);
        }
        heaviest += least_time[heaviest..=heaviest + w]
            .iter()
            .rposition(|&time| time < unreachable)
            .unwrap_or(0);
    }
    let mut end = taken.len();
    for (item, &row) in items.iter().zip(&rows).rev() {
        if let Some(below) = heaviest.checked_sub(item.w as usize)
            && taken[row..end]
                .get(below / MAX_LANES)
                .is_some_and(|bits| bits >> (below % MAX_LANES) & 1 == 1)
        {
            on_time[item.job] = true;
            heaviest = below;
        }
        end = row;
    }
}
