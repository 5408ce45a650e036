//! Exhaustive answers for small instances.

use crate::problem::Halt;
use crate::simd::set_bits;
use crate::uncertainty::Erlang;

pub(super) const MAX_JOBS_FOR_MEAN: usize = 15;
pub(super) const MAX_JOBS_FOR_BLEND: usize = 7;

/// The order of least E. The last job of a set ends at the set's total duration, whatever precedes it.
pub(super) fn least_mean(model: &Erlang) -> Vec<usize> {
    let jobs = model.jobs();
    let mut best = vec![(0.0, 0); 1 << jobs.len()];
    for set in 1..best.len() {
        let end = set_bits(set as u64).map(|job| jobs[job].steps).sum();
        let ending_with = |job: usize| {
            (
                best[set ^ 1 << job].0 + jobs[job].weight * model.late(job, end),
                job,
            )
        };
        let cheaper =
            |least: (f64, usize), next: (f64, usize)| if next.0 <= least.0 { next } else { least };
        best[set] = set_bits(set as u64)
            .map(ending_with)
            .fold((f64::INFINITY, 0), cheaper);
    }
    let (mut order, mut set) = (vec![0; jobs.len()], best.len() - 1);
    for place in order.iter_mut().rev() {
        *place = best[set].1;
        set ^= 1 << *place;
    }
    order
}

/// Visits every arrangement of `order[fixed..]`.
pub(super) fn each_order(
    order: &mut [usize],
    fixed: usize,
    visit: &mut impl FnMut(&[usize]) -> Result<(), Halt>,
) -> Result<(), Halt> {
    if fixed == order.len() {
        return visit(order);
    }
    for next in fixed..order.len() {
        order.swap(fixed, next);
        each_order(order, fixed + 1, visit)?;
        order.swap(fixed, next);
    }
    Ok(())
}
