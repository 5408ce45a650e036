//! Exhaustive answers for small instances.

use crate::model::Halt;
use crate::simd::set_bits;
use crate::uncertainty::Erlang;

/// 2¹⁵ sets and 7! orders each take about as long as the search would.
pub(super) const MAX_JOBS_FOR_MEAN: usize = 15;
pub(super) const MAX_JOBS_FOR_BLEND: usize = 7;

/// The best order of a set of jobs.
#[derive(Clone, Copy)]
struct Best {
    mean: f64,
    last_job: usize,
}

/// The order of least E. A set's last job ends at the set's total duration, whatever precedes it.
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
