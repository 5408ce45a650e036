//! The cost of sequences over sampled scenarios, for what has no closed form.

use super::sampler::Sampler;
use crate::problem::{Cost, Instance, Random, Sequence, Time};

pub(crate) struct Simulated {
    pub mean: f64,
    pub sd: f64,
    pub standard_error: f64,
    /// The least cost that 95% of the scenarios do not exceed.
    pub p95: f64,
    /// The share of scenarios in which each job is late, by job index.
    pub late: Vec<f64>,
}

/// One sequence's outcomes so far.
#[derive(Clone)]
struct Tally {
    costs: Vec<f64>,
    times_late: Vec<u32>,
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
    let empty = Tally {
        costs: Vec::new(),
        times_late: vec![0; jobs.len()],
    };
    let mut tallies = vec![empty; sequences.len()];
    let mut durations = Vec::with_capacity(jobs.len());

    for _ in 0..scenarios {
        let factors = jobs.iter().zip(sampler.factors(random));
        durations.clear();
        durations.extend(factors.map(|(job, factor)| job.p.0 as f64 * factor));

        for (sequence, tally) in sequences.iter().zip(&mut tallies) {
            tally.add(instance, sequence, &durations);
        }
    }
    tallies.into_iter().map(Tally::summarise).collect()
}

impl Tally {
    /// The durations are not rounded, since an instance without a unit has coarse ticks.
    fn add(&mut self, instance: &Instance, sequence: &Sequence, durations: &[f64]) {
        let mut time = 0.0;
        let mut cost = Cost(0);
        for &index in sequence.order() {
            let job = instance.jobs()[index];
            time += durations[index];
            let end = Time::at_least(time);

            self.times_late[index] += u32::from(job.is_late(end));
            cost.0 += job.cost(end).0;
        }
        self.costs.push(instance.in_units(cost));
    }

    fn summarise(mut self) -> Simulated {
        self.costs.sort_by(f64::total_cmp);
        let costs = &self.costs;
        let count = costs.len() as f64;
        let mean = costs.iter().sum::<f64>() / count;
        let squares: f64 = costs.iter().map(|cost| (cost - mean).powi(2)).sum();
        let sd = (squares / (count - 1.0)).sqrt();

        Simulated {
            mean,
            sd,
            standard_error: sd / count.sqrt(),
            p95: costs[(costs.len() * 95).div_ceil(100) - 1],
            late: self
                .times_late
                .iter()
                .map(|&times| f64::from(times) / count)
                .collect(),
        }
    }
}
