//! The dynamic programme on a table over weight or time that is too large to store a decision for each cell.
//!
//! It keeps a row now and then. Going back, it recomputes only the cells that the jobs after that
//! row can have come from.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::item::Item;
use crate::model::{Halt, Stop, gcd};
use crate::simd::{BitRows, Lane, MAX_LANES, load};

/// The maximum number of table cells, which take about ten seconds to compute.
const MAX_CELLS: i64 = 30_000_000_000;
/// The memory limit for the checkpoint rows, and separately for the decisions between two checkpoints.
const MAX_BYTES: i64 = 400 << 20;
/// The maximum number of checkpoint rows. More would save little recomputation.
const MAX_KEPT_ROWS: i64 = 32;

/// The effect of including a job: it advances the state by `cells` columns and adds `value`, which is maximised.
struct Transition {
    job: usize,
    cells: usize,
    value: i64,
    /// The last column in which the job is on time. `least_value` is the lowest value at which it is.
    last_cell: usize,
    least_value: i64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RowAxis {
    /// Columns are total weights, and a cell holds the minimum duration, negated.
    Weight,
    /// Columns are total durations, and a cell holds the maximum weight.
    Time,
}

pub(super) struct DpTable {
    axis: RowAxis,
    moves: Vec<Transition>,
    width: usize,
    fits_32_bits: bool,
    /// The number of jobs between two checkpoint rows.
    segment: usize,
    pub cells: i64,
}

impl DpTable {
    /// Lays out the table, or returns `None` if it would exceed the time or memory limit.
    pub fn new(items: &[Item], axis: RowAxis) -> Option<Self> {
        let unit = gcd(items.iter().map(|item| item.p));
        let total: i64 = items.iter().map(|item| item.p / unit).sum();
        let mut reach = 0;
        let mut moves = Vec::new();
        for item in items {
            let p = item.p / unit;
            let d = item.d / unit;
            let last_cell = if axis == RowAxis::Time {
                d.min(reach + p)
            } else {
                reach + item.w
            };
            reach = last_cell;
            moves.push(Transition {
                job: item.job,
                cells: if axis == RowAxis::Time { p } else { item.w } as usize,
                value: if axis == RowAxis::Time { item.w } else { -p },
                last_cell: last_cell as usize,
                least_value: if axis == RowAxis::Time {
                    0
                } else {
                    -d.min(total)
                },
            });
        }

        let widths = moves
            .iter()
            .map(|one| (one.last_cell - one.cells) as i64 + 1);
        let cells = widths.fold(reach, i64::saturating_add);
        let fits_32_bits = moves.iter().map(|one| one.value.abs()).sum::<i64>() < i32::ROOM;
        let row_bytes = (reach + 1).saturating_mul(if fits_32_bits { 4 } else { 8 });
        let kept_rows = (MAX_BYTES / row_bytes).min(MAX_KEPT_ROWS);
        if cells > MAX_CELLS || kept_rows == 0 {
            return None;
        }

        let segment = moves.len().div_ceil(kept_rows as usize).max(1);
        let decisions = |moves: &[Transition]| {
            let band: usize = moves.iter().map(|one| one.cells).sum();
            (band as i64).min(reach) * moves.len() as i64
        };
        let fits = moves
            .chunks(segment)
            .all(|moves| decisions(moves) / 8 <= MAX_BYTES);
        fits.then_some(Self {
            axis,
            moves,
            width: reach as usize + 1,
            fits_32_bits,
            segment,
            cells,
        })
    }

    /// Marks the on-time jobs of an optimal sequence.
    pub fn select(&self, level: Level, on_time: &mut [bool], stop: &Stop) -> Result<(), Halt> {
        if self.fits_32_bits {
            self.select_with::<i32>(level, on_time, stop)
        } else {
            self.select_with::<i64>(level, on_time, stop)
        }
    }

    fn select_with<T: Lane>(
        &self,
        level: Level,
        on_time: &mut [bool],
        stop: &Stop,
    ) -> Result<(), Halt> {
        let unreached = T::of(-T::ROOM);
        let mut row = vec![unreached; self.width + MAX_LANES];
        row[0] = T::default();

        let mut kept = Vec::new();
        let mut last_cell = 0;
        for moves in self.moves.chunks(self.segment) {
            kept.push(row[..=last_cell].to_vec());
            for one in moves {
                stop.check()?;
                dispatch!(level, simd => apply(simd, one, &mut row, 0, one.last_cell, None));
                last_cell = one.last_cell;
            }
        }

        let mut cell = match self.axis {
            RowAxis::Weight => row.iter().rposition(|&value| value > unreached),
            RowAxis::Time => {
                let most = row.iter().max();
                row.iter().position(|value| Some(value) == most)
            }
        }
        .unwrap_or(0);

        for (moves, before) in self.moves.chunks(self.segment).zip(kept).rev() {
            let first = cell.saturating_sub(moves.iter().map(|one| one.cells).sum());
            for (value, at) in row[first..=cell].iter_mut().zip(first..) {
                *value = before.get(at).copied().unwrap_or(unreached);
            }

            let mut taken = BitRows::default();
            for one in moves {
                stop.check()?;
                let bits = taken.push_row(cell + 1 - first);
                dispatch!(level, simd => apply(simd, one, &mut row, first, cell.min(one.last_cell), Some(bits)));
            }

            for (index, one) in moves.iter().enumerate().rev() {
                if let Some(from) = (cell - first).checked_sub(one.cells)
                    && taken.get(index, from)
                {
                    on_time[one.job] = true;
                    cell -= one.cells;
                }
            }
        }
        Ok(())
    }
}

/// Applies one job to the cells `first..=last` of the row. Sets bit k of `taken` if including the job improved on
/// the state in cell `first` + k.
#[inline(always)]
fn apply<S: Simd, T: Lane>(
    simd: S,
    one: &Transition,
    row: &mut [T],
    first: usize,
    last: usize,
    mut taken: Option<&mut [u16]>,
) {
    let lanes = <T::Vector<S>>::LEN;
    let starts = (last + 1).saturating_sub(first + one.cells);
    let vectorised = starts - starts % lanes;
    let mut mark = |start: usize, bits: u16| {
        if let Some(taken) = &mut taken {
            taken[start / MAX_LANES] |= bits << (start % MAX_LANES);
        }
    };

    // Downwards, so that each sum reads values from before this job.
    for start in (vectorised..starts).rev() {
        let with = row[first + start].into() + one.value;
        let without = &mut row[first + start + one.cells];
        if with >= one.least_value && with > (*without).into() {
            *without = T::of(with);
            mark(start, 1);
        }
    }
    for start in (0..vectorised / lanes).rev().map(|block| block * lanes) {
        let end = first + start + one.cells;
        let with = load::<S, T::Vector<S>>(simd, row, first + start) + T::of(one.value);
        let without = load::<S, T::Vector<S>>(simd, row, end);
        let is_better = with.simd_ge(T::of(one.least_value)) & with.simd_gt(without);

        is_better
            .select(with, without)
            .store_slice(&mut row[end..end + lanes]);
        mark(start, is_better.to_bitmask() as u16);
    }
}
