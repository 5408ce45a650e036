//! The cost of sequences over sampled scenarios, for what has no closed form.

use super::noise::sampler::Sampler;
use super::upper_tail::UpperTail;
use crate::model::{Cost, Job, Objective, Plan, Random, Releases, Sequence, SingleMachine};

/// Three hours times a past ratio of 7/3 end at a due date of 7, though a double is a little off.
const TIE: f64 = 1e-11;

/// In percent: how sure a promised finish is.
pub(crate) const PROMISE: usize = 90;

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
    /// The time by which each job is done in [`PROMISE`] percent of the scenarios. Only the first
    /// plan of a [`Simulation`] has them.
    pub promised: Vec<f64>,
}

/// Jobs on one or more machines, whose durations slip.
pub(crate) struct Simulation<'a> {
    pub instance: &'a SingleMachine,
    pub releases: &'a Releases,
    pub objective: Objective,
    pub sampler: &'a Sampler,
    /// At least 2.
    pub scenarios: usize,
}

/// The jobs in one scenario, in the instance's largest whole time unit. The times are not rounded,
/// since that unit is coarse.
struct Scenario<'a> {
    jobs: &'a [Job],
    releases: Vec<f64>,
    durations: Vec<f64>,
}

/// One plan's outcomes so far, in ticks.
#[derive(Clone)]
struct Tally {
    costs: Vec<f64>,
    times_late: Vec<u32>,
    tardiness: Vec<f64>,
    /// One for each job, or none at all.
    finishes: Vec<UpperTail>,
}

/// Runs every sequence through the same `scenarios` ≥ 2 scenarios, on one machine that never waits.
pub(crate) fn simulate(
    instance: &SingleMachine,
    objective: Objective,
    sampler: &Sampler,
    sequences: &[&Sequence],
    scenarios: usize,
    random: &mut Random,
) -> Vec<Simulated> {
    let simulation = Simulation {
        instance,
        releases: &Releases::none(instance.n()),
        objective,
        sampler,
        scenarios,
    };
    let plans = sequences.iter().map(|it| Plan::single(it.order()));
    simulation.run(&plans.collect::<Vec<_>>(), random)
}

impl Simulation<'_> {
    /// Runs every plan through the same scenarios.
    pub fn run(&self, plans: &[Plan], random: &mut Random) -> Vec<Simulated> {
        // Hours and minutes then round alike.
        let unit_free = self.instance.without_time_unit();
        let jobs = unit_free.jobs();
        let mut scenario = Scenario {
            jobs,
            releases: self.releases.without_time_unit(self.instance),
            durations: Vec::with_capacity(jobs.len()),
        };

        let empty = Tally {
            costs: Vec::new(),
            times_late: vec![0; jobs.len()],
            tardiness: vec![0.0; jobs.len()],
            finishes: Vec::new(),
        };
        let mut tallies = vec![empty; plans.len()];
        if let Some(first) = tallies.first_mut() {
            first.finishes = vec![UpperTail::new(PROMISE, self.scenarios); jobs.len()];
        }

        for _ in 0..self.scenarios {
            let factors = jobs.iter().zip(self.sampler.factors(random));
            let durations = factors.map(|(job, factor)| job.p.0 as f64 * factor);
            scenario.durations.clear();
            scenario.durations.extend(durations);

            for (plan, tally) in plans.iter().zip(&mut tallies) {
                tally.add(self.objective, plan, &scenario);
            }
        }

        let summarise = |tally: Tally| tally.summarise(self.instance, self.objective);
        tallies.into_iter().map(summarise).collect()
    }
}

impl Tally {
    fn add(&mut self, objective: Objective, plan: &Plan, scenario: &Scenario<'_>) {
        let mut cost = 0.0;
        for order in plan.orders() {
            let mut time = 0.0;
            for &index in order {
                let job = scenario.jobs[index];
                time = scenario.releases[index].max(time) + scenario.durations[index];
                let due = job.d.0 as f64;
                let is_tie = (time - due).abs() <= TIE * due;
                let lateness = if is_tie { 0.0 } else { time - due };

                self.times_late[index] += u32::from(lateness > 0.0);
                self.tardiness[index] += Objective::Tardiness.cost_per_weight(lateness);
                cost += job.w.0 as f64 * objective.cost_per_weight(lateness);
                if let Some(finishes) = self.finishes.get_mut(index) {
                    finishes.add(time);
                }
            }
        }
        self.costs.push(cost);
    }

    fn summarise(self, instance: &SingleMachine, objective: Objective) -> Simulated {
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
        let promised = self.finishes.into_iter().map(UpperTail::percentile);
        Simulated {
            promised: promised.map(|time| time * time_unit).collect(),
            mean,
            sd,
            standard_error: sd / count.sqrt(),
            p95: costs[(costs.len() * 95).div_ceil(100) - 1],
            late: late.collect(),
            tardiness: tardiness.collect(),
        }
    }
}
