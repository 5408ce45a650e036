//! The cost of sequences over sampled scenarios, for what has no closed form.

use super::sampler::Sampler;
use crate::problem::{Cost, Instance, Objective, Random, Sequence};

/// Three hours times a past ratio of 7/3 end at a due date of 7, though a double is a little off.
const TIE: f64 = 1e-11;

pub(crate) struct Simulated {
    pub mean: f64,
    pub sd: f64,
    pub standard_error: f64,
    /// The least cost that 95% of the scenarios do not exceed.
    pub p95: f64,
    /// The share of scenarios in which each job is late, by job index.
    pub late: Vec<f64>,
    /// Each job's mean tardiness, by job index.
    pub tardiness: Vec<f64>,
}

/// One sequence's outcomes so far, in ticks.
#[derive(Clone)]
struct Tally {
    costs: Vec<f64>,
    times_late: Vec<u32>,
    tardiness: Vec<f64>,
}

/// Runs every sequence through the same `scenarios` ≥ 2 scenarios.
pub(crate) fn simulate(
    instance: &Instance,
    objective: Objective,
    sampler: &Sampler,
    sequences: &[&Sequence],
    scenarios: usize,
    random: &mut Random,
) -> Vec<Simulated> {
    // Hours and minutes then round alike.
    let unit_free = instance.without_time_unit();
    let jobs = unit_free.jobs();
    let empty = Tally {
        costs: Vec::new(),
        times_late: vec![0; jobs.len()],
        tardiness: vec![0.0; jobs.len()],
    };
    let mut tallies = vec![empty; sequences.len()];
    let mut durations = Vec::with_capacity(jobs.len());

    for _ in 0..scenarios {
        let factors = jobs.iter().zip(sampler.factors(random));
        durations.clear();
        durations.extend(factors.map(|(job, factor)| job.p.0 as f64 * factor));

        for (sequence, tally) in sequences.iter().zip(&mut tallies) {
            tally.add(&unit_free, objective, sequence, &durations);
        }
    }

    let summarise = |tally: Tally| tally.summarise(instance, objective);
    tallies.into_iter().map(summarise).collect()
}

impl Tally {
    /// The durations are not rounded, since an instance without a unit has coarse ticks.
    fn add(
        &mut self,
        instance: &Instance,
        objective: Objective,
        sequence: &Sequence,
        durations: &[f64],
    ) {
        let mut time = 0.0;
        let mut cost = 0.0;
        for &index in sequence.order() {
            let job = instance.jobs()[index];
            time += durations[index];
            let due = job.d.0 as f64;
            let is_tie = (time - due).abs() <= TIE * due;
            let lateness = if is_tie { 0.0 } else { time - due };

            self.times_late[index] += u32::from(lateness > 0.0);
            self.tardiness[index] += Objective::Tardiness.cost_per_weight(lateness);
            cost += job.w.0 as f64 * objective.cost_per_weight(lateness);
        }
        self.costs.push(cost);
    }

    fn summarise(self, instance: &Instance, objective: Objective) -> Simulated {
        let time_unit = instance.time_scale().to_f64(instance.time_unit().0);
        let in_units = |cost: f64| match objective {
            Objective::Late => instance.in_units(Cost(cost as i64)),
            Objective::Tardiness => cost * time_unit * instance.in_units(Cost(1)),
        };
        let mut costs: Vec<f64> = self.costs.into_iter().map(in_units).collect();
        costs.sort_by(f64::total_cmp);

        let count = costs.len() as f64;
        let mean = costs.iter().sum::<f64>() / count;
        let squares: f64 = costs.iter().map(|cost| (cost - mean).powi(2)).sum();
        let sd = (squares / (count - 1.0)).sqrt();

        let late = self
            .times_late
            .iter()
            .map(|&times| f64::from(times) / count);
        let tardiness = self.tardiness.iter().map(|total| total * time_unit / count);
        Simulated {
            mean,
            sd,
            standard_error: sd / count.sqrt(),
            p95: costs[(costs.len() * 95).div_ceil(100) - 1],
            late: late.collect(),
            tardiness: tardiness.collect(),
        }
    }
}
