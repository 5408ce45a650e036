//! Chooses the fastest variant of the dynamic programme, and turns its set of on-time jobs into a sequence.

use fearless_simd::{Level, dispatch};

use super::item::{Item, items, weight_unit};
use super::sparse::{self, MAX_MERGED_STATES};
use super::wide::{DpTable, RowAxis};
use super::{dense, pruned};
use crate::model::{Halt, Sequence, SingleMachine, Stop};
use crate::simd::Lane;
use crate::solvers::solution::SequenceContext;

/// The maximum number of cells in the dense table, which then stores 128 MB of decisions.
const MAX_DENSE_CELLS: i64 = 1 << 30;
/// The cost of one state of the sparse list, in table cells. The list usually has far fewer than n² states.
const CELLS_PER_STATE: i64 = 8;
/// The width below which the dense table is fast for any number of jobs.
const NARROW_TABLE: i64 = 1024;
/// The mean weight up to which the dense table costs less than the tabu iterations that its answer saves.
const CHEAP_MEAN_WEIGHT: i64 = 50;

/// The number of wide-table cells for each state that the sparse list may try first: about a quarter of the time.
const WIDE_CELLS_PER_STATE: i64 = 128;
/// The total number of states up to which the sparse list is faster without pruning.
const SHORT_LIST: usize = 5_000_000;

const TOO_LARGE: Halt = Halt::TooLarge(
    "the exact optimum is out of reach, since both the durations and the weights have many digits; \
     round one of them to fewer digits, or use another solver",
);

/// Returns whether [`solve`] is cheap compared with one run of the tabu search.
pub fn is_cheap(instance: &SingleMachine) -> bool {
    instance.total_weight().0 / weight_unit(instance) <= CHEAP_MEAN_WEIGHT * instance.n() as i64
}

/// Returns the optimal sequence that the context has cached, or else computes it with [`solve`].
pub fn solve_once(
    instance: &SingleMachine,
    context: &SequenceContext<'_>,
) -> Result<Sequence, Halt> {
    match context.nominal_optimum {
        Some(known) => known.clone(),
        None => solve(instance, context.level, context.stop),
    }
}

/// Returns an optimal sequence: the on-time jobs and then the late ones, each in due-date order.
pub fn solve(instance: &SingleMachine, level: Level, stop: &Stop) -> Result<Sequence, Halt> {
    let by_due_date = instance.by_due_date();
    let items = items(instance, &by_due_date);

    let n = items.len() as i64;
    let width: i64 = items.iter().map(|item| item.w).sum();
    let widest = (MAX_DENSE_CELLS / n.max(1)).min(NARROW_TABLE + CELLS_PER_STATE * n * n);

    let mut on_time = vec![false; instance.n()];
    if width > widest {
        select_past_dense(&items, level, &mut on_time, stop)?;
    } else if instance.total_duration().0 < i32::ROOM {
        dispatch!(level, simd => dense::select::<_, i32>(simd, &items, &mut on_time));
    } else {
        dispatch!(level, simd => dense::select::<_, i64>(simd, &items, &mut on_time));
    }

    let jobs = by_due_date.order();
    let mut order = Vec::with_capacity(jobs.len());
    order.extend(jobs.iter().filter(|&&job| on_time[job]));
    order.extend(jobs.iter().filter(|&&job| !on_time[job]));
    Ok(Sequence::from_order(order))
}

fn select_past_dense(
    items: &[Item],
    level: Level,
    on_time: &mut [bool],
    stop: &Stop,
) -> Result<(), Halt> {
    let tables = [RowAxis::Weight, RowAxis::Time]
        .into_iter()
        .filter_map(|axis| DpTable::new(items, axis));
    let table = tables.min_by_key(|table| table.cells);
    let worth_trying = table.as_ref().map_or(SHORT_LIST, |table| {
        (table.cells / WIDE_CELLS_PER_STATE) as usize
    });

    let found = match (sparse::select(items, worth_trying, stop)?, table) {
        (Some(found), _) => found,
        (None, Some(table)) => return table.select(level, on_time, stop),
        (None, None) => match pruned::select(items, stop)? {
            Some(optimum) if optimum.breaks_ties => optimum.found,
            other => {
                let unpruned = sparse::select(items, MAX_MERGED_STATES, stop)?;
                unpruned
                    .or(other.map(|optimum| optimum.found))
                    .ok_or(TOO_LARGE)?
            }
        },
    };

    found.jobs.iter().for_each(|&job| on_time[job] = true);
    Ok(())
}
