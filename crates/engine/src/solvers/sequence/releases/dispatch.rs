//! Builds starting orders by dispatching: whenever the machine is free, it takes the most urgent released job.

use crate::model::{DueCost, Instance};
use crate::solvers::sequence::scenarios::unit_free_releases;
use crate::sort;
use crate::uncertainty::Sampler;

/// The look-ahead values of the apparent tardiness cost rule, in mean durations. They range from nearly due-date
/// order to nearly weight-to-duration order.
const LOOK_AHEADS: [f64; 4] = [0.01, 0.5, 2.0, 10.0];

/// A job with its expected duration, in the instance's reduced time unit.
struct ExpectedJob {
    release: f64,
    duration: f64,
    due: f64,
    /// The logarithm of the job's weight divided by its duration.
    log_ratio: f64,
}

/// Returns one order for each look-ahead of the apparent tardiness cost rule.
pub(super) fn orders(
    instance: &Instance,
    objective: DueCost,
    sampler: &Sampler,
) -> Vec<Vec<usize>> {
    let unit_free = instance.totals().without_time_unit();
    let stretched = unit_free.jobs().iter().zip(sampler.stretches());
    let mut jobs = Vec::new();
    for ((job, stretch), release) in stretched.zip(unit_free_releases(instance)) {
        let duration = job.p.0 as f64 * stretch.mean;
        jobs.push(ExpectedJob {
            release,
            duration,
            due: job.d.0 as f64,
            log_ratio: libm::log(job.w.0 as f64 / duration),
        });
    }

    let mean = jobs.iter().map(|job| job.duration).sum::<f64>() / jobs.len() as f64;
    let order = |look_ahead: &f64| dispatch(&jobs, objective, look_ahead * mean);
    LOOK_AHEADS.iter().map(order).collect()
}

/// Orders the jobs by apparent tardiness cost. Under the late weight, jobs that cannot be on time go last.
fn dispatch(jobs: &[ExpectedJob], objective: DueCost, look_ahead: f64) -> Vec<usize> {
    let mut left: Vec<usize> = (0..jobs.len()).collect();
    sort::by_float(&mut left, |job| jobs[job].release);

    let mut order = Vec::new();
    let mut given_up = Vec::new();
    let mut time = 0.0;
    while let Some(&earliest) = left.first() {
        let now = jobs[earliest].release.max(time);
        let slack = |job: usize| jobs[job].due - jobs[job].duration - now;
        let urgency = |job: usize| jobs[job].log_ratio - slack(job).max(0.0) / look_ahead;

        let released = left.partition_point(|&job| jobs[job].release <= now);
        let most_urgent = (0..released)
            .rev()
            .max_by(|&one, &other| urgency(left[one]).total_cmp(&urgency(left[other])));
        let next = left.remove(most_urgent.unwrap_or(0));

        if objective == DueCost::Late && slack(next) < 0.0 {
            given_up.push(next);
        } else {
            order.push(next);
            time = now + jobs[next].duration;
        }
    }
    order.extend(given_up);
    order
}
