//! The two usual dispatching rules. Ties go to the least job number.

use serde::{Deserialize, Serialize};

use crate::model::{Halt, Job, Sequence, SingleMachine, Stop};

/// The usual choice for one machine.
const DEFAULT_LOOK_AHEAD: f64 = 2.0;
/// These reach from due dates alone to ratios alone, with much to spare.
const LOOK_AHEADS: std::ops::RangeInclusive<f64> = 1e-3..=1e6;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct AtcSettings {
    pub k: LookAhead,
}

/// In mean durations: how much slack makes a job e times less urgent.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "f64")]
pub(crate) struct LookAhead(f64);

impl Default for LookAhead {
    fn default() -> Self {
        Self(DEFAULT_LOOK_AHEAD)
    }
}

impl TryFrom<f64> for LookAhead {
    type Error = String;

    fn try_from(k: f64) -> Result<Self, String> {
        if LOOK_AHEADS.contains(&k) {
            return Ok(Self(k));
        }
        Err(format!(
            "k must be from {} to {}, not {k}",
            LOOK_AHEADS.start(),
            LOOK_AHEADS.end()
        ))
    }
}

/// Weighted shortest processing time: by p/w, with weightless jobs last.
pub(crate) fn wspt(instance: &SingleMachine) -> Sequence {
    let jobs = instance.jobs();
    let product = |a: usize, b: usize| i128::from(jobs[a].p.0) * i128::from(jobs[b].w.0);

    let mut order: Vec<usize> = (0..jobs.len()).collect();
    order.sort_by(|&a, &b| product(a, b).cmp(&product(b, a)));
    Sequence::from_order(order)
}

/// Apparent tardiness cost: next, at time t, the greatest (w/p) exp(−max(d − p − t, 0) / (k p̄)).
pub(crate) fn atc(
    instance: &SingleMachine,
    settings: AtcSettings,
    stop: &Stop,
) -> Result<Sequence, Halt> {
    // Logarithms, since the exponentials of distant jobs would all round to zero.
    let unit_free = instance.without_time_unit();
    let jobs = unit_free.jobs();
    let log_ratio = |job: &Job| libm::log(job.w.0 as f64 / job.p.0 as f64);
    let log_ratios: Vec<f64> = jobs.iter().map(log_ratio).collect();

    let total = unit_free.total_duration().0;
    let mut time = 0;
    let mut left: Vec<usize> = (0..jobs.len()).collect();
    let mut order = Vec::with_capacity(jobs.len());
    while !left.is_empty() {
        stop.check()?;
        let per_slack = left.len() as f64 / (settings.k.0 * (total - time) as f64);

        let mut next = 0;
        let mut greatest = f64::NEG_INFINITY;
        for (index, &job) in left.iter().enumerate() {
            let slack = (jobs[job].d.0 - jobs[job].p.0 - time).max(0);
            let urgency = log_ratios[job] - slack as f64 * per_slack;
            if urgency > greatest {
                next = index;
                greatest = urgency;
            }
        }

        time += jobs[left[next]].p.0;
        order.push(left.remove(next));
    }
    Ok(Sequence::from_order(order))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{instance, paper_instance};

    #[test]
    fn wspt_breaks_ties_by_number_and_puts_weightless_jobs_last() {
        let jobs = instance("1 0.3 0.1 2 1", "0 3 1 30 0", "0 0 0 0 0");
        assert_eq!(wspt(&jobs).order(), [3, 1, 2, 0, 4]);
    }

    #[test]
    fn atc_takes_a_job_of_the_greatest_index_each_time() {
        for seed in 0..25 {
            let instance = paper_instance(30, seed);
            let k = [2.0, 0.5, 7.0][seed as usize % 3];
            let settings = AtcSettings { k: LookAhead(k) };
            let found = atc(&instance, settings, &Stop::default()).unwrap();

            let jobs: Vec<Job> = found.order().iter().map(|&j| instance.jobs()[j]).collect();
            let mut time = 0.0;
            for (position, next) in jobs.iter().enumerate() {
                let left = &jobs[position..];
                let mean = left.iter().map(|job| job.p.0 as f64).sum::<f64>() / left.len() as f64;
                let index = |job: &Job| {
                    let slack = ((job.d.0 - job.p.0) as f64 - time).max(0.0);
                    job.w.0 as f64 / job.p.0 as f64 * (-slack / (k * mean)).exp()
                };
                assert!(
                    left.iter()
                        .all(|job| index(job) <= index(next) * (1.0 + 1e-12))
                );
                time += next.p.0 as f64;
            }
        }
    }
}
