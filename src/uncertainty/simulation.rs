//! The cost of sequences over sampled scenarios, for what has no closed form.

use super::Sampler;
use crate::problem::{Cost, Instance, Random, Sequence};

pub(crate) struct Simulated {
    pub mean: f64,
    pub sd: f64,
    pub standard_error: f64,
    /// The least cost that 95% of the scenarios do not exceed.
    pub p95: f64,
    /// The share of scenarios in which each job is late, by job index.
    pub late: Vec<f64>,
}

/// Runs every sequence through the same `scenarios` ≥ 2 scenarios.
pub(crate) fn simulate(
    instance: &Instance,
    sampler: &Sampler,
    sequences: &[&Sequence],
    scenarios: usize,
    random: &mut Random,
) -> Vec<Simulated> {
    let jobs = instance.jobs();
    let mut tallies =
        vec![(Vec::with_capacity(scenarios), vec![0u32; jobs.len()]); sequences.len()];
    let mut durations = Vec::with_capacity(jobs.len());
    for _ in 0..scenarios {
        durations.clear();
        durations.extend(
            jobs.iter()
                .zip(sampler.factors(random))
                .map(|(job, factor)| job.p.0 as f64 * factor),
        );
        for (sequence, (costs, times_late)) in sequences.iter().zip(&mut tallies) {
            let (mut time, mut cost) = (0.0, 0);
            for &job in sequence.order() {
                time += durations[job];
                let late = time > jobs[job].d.0 as f64;
                times_late[job] += u32::from(late);
                cost += i64::from(late) * jobs[job].w.0;
            }
            costs.push(instance.in_units(Cost(cost)));
        }
    }
    let count = scenarios as f64;
    let summarise = |(mut costs, times_late): (Vec<f64>, Vec<u32>)| {
        costs.sort_by(f64::total_cmp);
        let mean = costs.iter().sum::<f64>() / count;
        let sd =
            (costs.iter().map(|cost| (cost - mean).powi(2)).sum::<f64>() / (count - 1.0)).sqrt();
        let late = times_late
            .into_iter()
            .map(|times| f64::from(times) / count)
            .collect();
        Simulated {
            mean,
            sd,
            standard_error: sd / count.sqrt(),
            p95: costs[(scenarios * 95).div_ceil(100) - 1],
            late,
        }
    };
    tallies.into_iter().map(summarise).collect()
}
