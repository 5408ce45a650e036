//! Choosing among the tables and the lists, and turning their answer into a sequence.

use fearless_simd::{Level, dispatch};

use super::item::{Item, items, weight_unit};
use super::sparse::{self, MAX_MERGED_STATES};
use super::wide::{DpTable, RowAxis};
use super::{dense, pruned};
use crate::model::{Halt, Sequence, SingleMachine, Stop};
use crate::simd::Lane;
use crate::solvers::solution::SequenceContext;

/// The largest table over weights, in cells (128 MB of decisions). It keeps them all.
const MAX_DENSE_CELLS: i64 = 1 << 30;
/// The list holds far fewer than n² states unless weights follow durations, and a state costs about
/// as much as this many cells of the table.
const CELLS_PER_STATE: i64 = 8;
/// A table this narrow is quick whatever n is.
const NARROW_TABLE: i64 = 1024;
/// Up to this mean weight, the table costs less than the tabu iterations that its answer saves.
const CHEAP_MEAN_WEIGHT: i64 = 50;

/// The list is tried first, for about a quarter of the time that a wide table would take.
const WIDE_CELLS_PER_STATE: i64 = 128;
/// A list of so many states in all is quicker than pruning it.
const SHORT_LIST: usize = 5_000_000;

const TOO_LARGE: Halt = Halt::TooLarge(
    "the exact optimum is out of reach, since both the durations and the weights have many digits; \
     round one of them to fewer digits, or use another solver",
);

/// Whether [`solve`] costs little beside one AD search.
pub fn is_cheap(instance: &SingleMachine) -> bool {
    instance.total_weight().0 / weight_unit(instance) <= CHEAP_MEAN_WEIGHT * instance.n() as i64
}

/// [`solve`], unless the context has its answer.
pub fn solve_once(
    instance: &SingleMachine,
    context: &SequenceContext<'_>,
) -> Result<Sequence, Halt> {
    match context.nominal_optimum {
        Some(known) => known.clone(),
        None => solve(instance, context.level, context.stop),
    }
}

/// An optimal sequence: the on-time jobs and then the late ones, each by due date.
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
