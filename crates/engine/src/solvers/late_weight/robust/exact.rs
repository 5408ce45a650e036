//! Exhaustive search for small instances.

use crate::model::Halt;
use crate::simd::set_bits;
use crate::uncertainty::Erlang;

/// The largest instance whose expected cost is minimised exactly. Its 2¹⁵ subsets take as long as the heuristic.
pub(super) const MAX_JOBS_FOR_MEAN: usize = 15;
pub(super) const MAX_JOBS_FOR_BLEND: usize = 7;

/// The minimum expected cost of a subset of the jobs, and the job that comes last in its best order.
#[derive(Clone, Copy)]
struct Best {
    mean: f64,
    last_job: usize,
}

/// Returns the order of minimum expected cost, by dynamic programming over subsets (Held and Karp 1962).
pub(super) fn least_mean(model: &Erlang) -> Vec<usize> {
    let jobs = model.jobs();
    let mut best = vec![
        Best {
            mean: f64::INFINITY,
            last_job: 0
        };
        1 << jobs.len()
    ];
    best[0].mean = 0.0;

    for set in 1..best.len() {
        let end = set_bits(set as u64).map(|job| jobs[job].steps).sum();
        for last_job in set_bits(set as u64) {
            let own = jobs[last_job].weight * model.late(last_job, end);
            let mean = best[set ^ 1 << last_job].mean + own;
            if mean <= best[set].mean {
                best[set] = Best { mean, last_job };
            }
        }
    }

    let mut order = vec![0; jobs.len()];
    let mut set = best.len() - 1;
    for job in order.iter_mut().rev() {
        *job = best[set].last_job;
        set ^= 1 << *job;
    }
    order
}

/// Calls `visit` with every permutation of `order` that keeps the first `fixed` jobs in place.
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
