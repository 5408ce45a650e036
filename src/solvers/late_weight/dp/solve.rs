//! Choosing between the table and the list, and turning their answer into a sequence.

use fearless_simd::{Level, dispatch};

use super::item::{items, weight_unit};
use super::{dense, sparse};
use crate::problem::{Halt, Instance, Sequence, Stop};
use crate::simd::Lane;
use crate::solvers::solution::Context;

/// The largest table over weights, in cells (128 MB of decisions). Past it, the list takes over.
const MAX_DENSE_CELLS: i64 = 1 << 30;
/// The list holds far fewer than n² states unless weights follow durations, and a state costs about
/// as much as this many cells of the table.
const CELLS_PER_STATE: i64 = 8;
/// A table this narrow is quick whatever n is.
const NARROW_TABLE: i64 = 1024;
/// Up to this mean weight, the table costs less than the tabu iterations that its answer saves.
const CHEAP_MEAN_WEIGHT: i64 = 50;

/// Whether [`solve`] costs little beside one AD search.
pub(crate) fn is_cheap(instance: &Instance) -> bool {
    instance.total_weight().0 / weight_unit(instance) <= CHEAP_MEAN_WEIGHT * instance.n() as i64
}

/// [`solve`], unless the context has its answer.
pub(crate) fn solve_once(instance: &Instance, context: &Context<'_>) -> Result<Sequence, Halt> {
    match context.nominal_optimum {
        Some(known) => known.clone(),
        None => solve(instance, Level::new(), context.stop),
    }
}

/// An optimal sequence: the on-time jobs and then the late ones, each by due date.
pub(crate) fn solve(instance: &Instance, level: Level, stop: &Stop) -> Result<Sequence, Halt> {
    let by_due_date = instance.by_due_date();
    let items = items(instance, &by_due_date);

    let n = items.len() as i64;
    let width: i64 = items.iter().map(|item| item.w).sum();
    let widest = (MAX_DENSE_CELLS / n.max(1)).min(NARROW_TABLE + CELLS_PER_STATE * n * n);

    let mut on_time = vec![false; instance.n()];
    if width > widest {
        sparse::select(&items, &mut on_time, stop)?;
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Objective::Late;
    use crate::simd::levels;
    use crate::solvers::late_weight::plain;
    use crate::testing::{least_over_all_sequences, varied_instance};

    #[test]
    fn equals_brute_force() {
        for seed in 0..280 {
            let instance = varied_instance(1 + seed as usize % 7, seed);
            let found = Late.cost(
                &instance,
                &solve(&instance, Level::new(), &Stop::default()).unwrap(),
            );
            let least =
                least_over_all_sequences(instance.n(), |sequence| Late.cost(&instance, sequence));
            assert_eq!(found, least, "seed {seed}");
        }
    }

    #[test]
    fn every_path_gives_one_optimal_sequence() {
        for seed in 0..100 {
            let instance = varied_instance(10 + seed as usize % 61, seed);
            let found: Vec<_> = levels()
                .into_iter()
                .map(|level| solve(&instance, level, &Stop::default()))
                .collect();
            assert!(
                found.iter().all(|sequence| *sequence == found[0]),
                "seed {seed}"
            );
            assert_eq!(
                Late.ticks(&instance, found[0].as_ref().unwrap()),
                plain::least_cost(&instance).0.into(),
                "seed {seed}"
            );
        }
    }
}
