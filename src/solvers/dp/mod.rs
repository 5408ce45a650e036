//! The exact optimum, by the dynamic programme of Lawler and Moore.
//!
//! Some optimal sequence runs its on-time jobs first, by due date. So take the jobs by due date and keep, for each
//! total on-time weight, the least total duration.

mod dense;
mod sparse;

use fearless_simd::{Level, dispatch};

use crate::problem::{Halt, Instance, Sequence, Stop, gcd};
use crate::simd::Lane;

/// The largest table over weights, in cells (128 MB of decisions at most). Past it, a list of states takes over.
const MAX_DENSE_CELLS: i64 = 1 << 30;

/// A job that can be on time, in ticks, with the weights divided by their common divisor.
#[derive(Clone, Copy)]
struct Item {
    job: usize,
    p: i64,
    w: i64,
    d: i64,
}

/// Whether [`solve`] costs little beside one AD search.
pub(crate) fn is_cheap(instance: &Instance) -> bool {
    instance.total_weight().0 / gcd(instance.jobs().iter().map(|job| job.w.0))
        <= 50 * instance.n() as i64
}

/// An optimal sequence: the on-time jobs and then the late ones, each by due date.
pub(crate) fn solve(instance: &Instance, level: Level, stop: &Stop) -> Result<Sequence, Halt> {
    let (jobs, total) = (instance.jobs(), instance.total_duration().0);
    let unit = gcd(jobs.iter().map(|job| job.w.0));
    let by_due_date = instance.by_due_date();
    let item = |&job: &usize| Item {
        job,
        p: jobs[job].p.0,
        w: jobs[job].w.0 / unit,
        d: jobs[job].d.0.min(total),
    };
    let items: Vec<Item> = by_due_date
        .order()
        .iter()
        .map(item)
        .filter(|item| item.w > 0 && item.p <= item.d)
        .collect();

    let (n, weight) = (
        items.len() as i64,
        items.iter().map(|item| item.w).sum::<i64>(),
    );
    let mut on_time = vec![false; jobs.len()];
    // The list holds far fewer than n² states unless weights follow durations.
    if weight > (MAX_DENSE_CELLS / n.max(1)).min(1024 + 8 * n * n) {
        sparse::select(&items, &mut on_time, stop)?;
    } else if total < i32::ROOM {
        dispatch!(level, simd => dense::select::<_, i32>(simd, &items, &mut on_time));
    } else {
        dispatch!(level, simd => dense::select::<_, i64>(simd, &items, &mut on_time));
    }
    let part = |wanted: bool| {
        by_due_date.order().iter().copied().filter({
            let on_time = &on_time;
            move |&job| on_time[job] == wanted
        })
    };
    let mut order = Vec::with_capacity(jobs.len());
    order.extend(part(true).chain(part(false)));
    Ok(Sequence::from_order(order))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::levels;
    use crate::solvers::plain;
    use crate::testing::{least_over_all_sequences, varied_instance};

    #[test]
    fn equals_brute_force() {
        for seed in 0..280 {
            let instance = varied_instance(1 + seed as usize % 7, seed);
            let found = instance.cost(&solve(&instance, Level::new(), &Stop::default()).unwrap());
            let least =
                least_over_all_sequences(instance.n(), |sequence| instance.cost(sequence).0 as f64);
            assert_eq!(found.0 as f64, least, "seed {seed}");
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
                instance.cost(found[0].as_ref().unwrap()),
                plain::least_cost(&instance),
                "seed {seed}"
            );
        }
    }
}
