//! The dynamic programme as a dense table indexed by total weight, computed with SIMD.

use fearless_simd::prelude::*;

use super::item::Item;
use crate::simd::{BitRows, Lane, MAX_LANES, load};

/// Marks the on-time jobs of an optimal sequence.
#[inline(always)]
pub(super) fn select<S: Simd, T: Lane>(simd: S, items: &[Item], on_time: &mut [bool]) {
    let lanes = <T::Vector<S>>::LEN;
    let total: usize = items.iter().map(|item| item.w as usize).sum();
    let unreachable = T::of(T::ROOM);
    let mut least_time = vec![unreachable; total + 2 * MAX_LANES];
    least_time[0] = T::default();

    // Bit v of an item's row: taking it on top of weight v was an improvement.
    let mut taken = BitRows::with_capacity(items.len(), total / 2);
    let mut heaviest = 0;
    for item in items {
        let w = item.w as usize;
        let row = taken.push_row(heaviest + 1);

        // Downwards, so that each sum reads values from before this item.
        for at in (0..=heaviest / lanes).rev().map(|block| block * lanes) {
            let with = load::<S, T::Vector<S>>(simd, &least_time, at) + T::of(item.p);
            let without = load::<S, T::Vector<S>>(simd, &least_time, at + w);
            let is_better = with.simd_le(T::of(item.d)) & with.simd_lt(without);

            let best = is_better.select(with, without);
            best.store_slice(&mut least_time[at + w..at + w + lanes]);
            row[at / MAX_LANES] |= (is_better.to_bitmask() as u16) << (at % MAX_LANES);
        }

        let newly_reached = &least_time[heaviest..=heaviest + w];
        heaviest += newly_reached
            .iter()
            .rposition(|&time| time < unreachable)
            .unwrap_or(0);
    }

    for (row, item) in items.iter().enumerate().rev() {
        if let Some(below) = heaviest.checked_sub(item.w as usize)
            && taken.get(row, below)
        {
            on_time[item.job] = true;
            heaviest = below;
        }
    }
}
