//! Applies dispatching rules where a schedule is one permutation. A job's duration is that of all its steps.

use super::priority::{AtcSettings, Candidate, Decision};
use crate::model::{Halt, Job, Sequence, SingleMachine, Stop};
use crate::solvers::kind::Rule;

pub fn sort(instance: &SingleMachine, rule: Rule, stop: &Stop) -> Result<Sequence, Halt> {
    if let Rule::Atc(settings) = rule {
        return atc(instance, settings, stop);
    }

    let candidate = |job: usize| {
        let Job { p, w, d } = instance.jobs()[job];
        Candidate {
            weight: w.0,
            due: d.0,
            duration: p.0,
            work_left: p.0,
        }
    };
    let mut order: Vec<usize> = (0..instance.n()).collect();
    order.sort_by(|&a, &b| rule.compare(candidate(a), candidate(b), Decision::default()));
    Ok(Sequence::from_order(order))
}

/// Orders the jobs by the apparent tardiness cost rule (Vepsalainen and Morton 1987).
pub fn atc(instance: &SingleMachine, settings: AtcSettings, stop: &Stop) -> Result<Sequence, Halt> {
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
        assert_eq!(
            sort(&jobs, Rule::Wspt, &Stop::default()).unwrap().order(),
            [3, 1, 2, 0, 4]
        );
    }

    #[test]
    fn atc_takes_a_job_of_the_greatest_index_each_time() {
        for seed in 0..25 {
            let instance = paper_instance(30, seed);
            let k = [2.0, 0.5, 7.0][seed as usize % 3];
            let settings = AtcSettings {
                k: k.try_into().unwrap(),
            };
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
