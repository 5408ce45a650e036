//! The cost of schedules over sampled scenarios, for what has no closed form.

use super::noise::sampler::Sampler;
use super::upper_tail::UpperTail;
use crate::model::{
    Block, Clocks, Conditions, Cost, Evaluator, Instance, Objective, Random, Scenario, Schedule,
};
use crate::simd::F64_LANES as LANES;

/// Three hours times a past ratio of 7/3 end at a due date of 7, though a double is a little off.
const TIE: f64 = 1e-11;

/// A promised finish is this many percent sure.
pub const PROMISE: usize = 90;

pub struct Simulated {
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
    /// schedule of a [`Simulation`] has them.
    pub promised: Vec<f64>,
    /// The share of scenarios in which each job ends after the time that it was promised for, if any were given.
    pub past_promise: Vec<f64>,
}

/// An instance whose durations slip.
pub struct Simulation<'a> {
    pub instance: &'a Instance,
    pub objective: Objective,
    pub sampler: &'a Sampler,
    /// There must be at least 2.
    pub scenarios: usize,
}

/// One schedule's outcomes so far.
#[derive(Clone)]
struct Tally {
    costs: Vec<f64>,
    times_late: Vec<u32>,
    tardiness: Vec<f64>,
    /// There is one for each job, or none at all.
    finishes: Vec<UpperTail>,
    /// The same holds for these two.
    promises: Vec<f64>,
    times_past_promise: Vec<u32>,
}

impl Simulation<'_> {
    /// Runs every schedule through the same scenarios.
    pub fn run(&self, schedules: &[Schedule], random: &mut Random) -> Vec<Simulated> {
        self.run_against(schedules, &[], random)
    }

    /// The same, and holds the first schedule to a promised time for each job, in the user's units.
    pub fn run_against(
        &self,
        schedules: &[Schedule],
        promises: &[f64],
        random: &mut Random,
    ) -> Vec<Simulated> {
        let instance = self.instance;
        let evaluator = |schedule| Evaluator::new(instance, schedule);
        let evaluators: Vec<Evaluator<'_>> = schedules.iter().map(evaluator).collect();

        let empty = Tally {
            costs: Vec::new(),
            times_late: vec![0; instance.n()],
            tardiness: vec![0.0; instance.n()],
            finishes: Vec::new(),
            promises: Vec::new(),
            times_past_promise: Vec::new(),
        };
        let mut tallies = vec![empty; schedules.len()];
        if let Some(first) = tallies.first_mut() {
            first.finishes = vec![UpperTail::new(PROMISE, self.scenarios); instance.n()];
            let unit = instance
                .time_scale()
                .to_f64(instance.totals().time_unit().0);
            first.promises = promises
                .iter()
                .map(|time| time / unit * (1.0 + TIE))
                .collect();
            first.times_past_promise = vec![0; promises.len()];
        }

        let nominal = self.without_time_unit();
        let template = Block::new(std::slice::from_ref(&nominal));
        let mut clocks = Clocks::default();
        for first in (0..self.scenarios).step_by(LANES) {
            let lanes = first..self.scenarios.min(first + LANES);
            let drawn: Vec<_> = lanes.map(|_| self.draw(&nominal, random)).collect();
            let block = template.with_durations(&drawn);
            for (evaluator, tally) in evaluators.iter().zip(&mut tallies) {
                tally.add(self, evaluator, &block, &mut clocks);
            }
        }

        let summarise = |tally: Tally| tally.summarise(instance, self.objective);
        tallies.into_iter().map(summarise).collect()
    }

    /// The nominal times in the instance's largest whole unit, so that hours and minutes round alike.
    fn without_time_unit(&self) -> Scenario<f64> {
        let unit = self.instance.totals().time_unit().0;
        self.instance.nominal().map(|ticks| match ticks % unit {
            0 => (ticks / unit) as f64,
            _ => ticks as f64 / unit as f64,
        })
    }

    /// The times are not rounded, since their unit is coarse.
    fn draw(&self, nominal: &Scenario<f64>, random: &mut Random) -> Vec<f64> {
        let factors = nominal.durations.iter().zip(self.sampler.factors(random));
        factors.map(|(p, factor)| p * factor).collect()
    }
}

impl Tally {
    fn add(
        &mut self,
        simulation: &Simulation<'_>,
        evaluator: &Evaluator<'_>,
        block: &Block<f64, LANES>,
        clocks: &mut Clocks<f64, LANES>,
    ) {
        let Simulation {
            instance,
            objective,
            ..
        } = *simulation;
        let mut costs = [if objective.is_sum() { 0.0 } else { f64::MIN }; LANES];

        evaluator.run(block, clocks, |placed, _, ends| {
            let job = placed.job as usize;
            if placed.step as usize + 1 < instance.routing().steps_of(job).end {
                return;
            }

            let weight = instance.jobs()[job].w.0 as f64;
            let releases = block.release(job);
            let dues = block.due(job);
            for lane in 0..block.used() {
                let end = self.note_end(job, ends[lane], dues[lane]);
                let measure = objective.measure(end, releases[lane], dues[lane]);
                costs[lane] = match objective.is_sum() {
                    true => costs[lane] + weight * measure,
                    false => costs[lane].max(measure),
                };
            }
        });
        self.costs.extend(&costs[..block.used()]);
    }

    /// Returns the end, or the due date if they differ only by rounding.
    fn note_end(&mut self, job: usize, end: f64, due: f64) -> f64 {
        if let Some(finishes) = self.finishes.get_mut(job) {
            finishes.add(end);
        }
        if let Some(&promise) = self.promises.get(job) {
            self.times_past_promise[job] += u32::from(end > promise);
        }

        let is_tie = (end - due).abs() <= TIE * due;
        let end = if is_tie { due } else { end };
        self.times_late[job] += u32::from(end > due);
        self.tardiness[job] += (end - due).max(0.0);
        end
    }

    fn summarise(self, instance: &Instance, objective: Objective) -> Simulated {
        let totals = instance.totals();
        let time_unit = totals.time_scale().to_f64(totals.time_unit().0);
        let in_units = |cost: f64| match (objective.is_time(), objective.is_sum()) {
            (false, _) => totals.in_units(Cost(cost as i64)),
            (true, true) => cost * time_unit * totals.in_units(Cost(1)),
            (true, false) => cost * time_unit,
        };
        let mut costs: Vec<f64> = self.costs.into_iter().map(in_units).collect();
        costs.sort_by(f64::total_cmp);

        let count = costs.len() as f64;
        let mean = costs.iter().sum::<f64>() / count;
        let squares: f64 = costs.iter().map(|cost| (cost - mean).powi(2)).sum();
        let sd = (squares / (count - 1.0)).sqrt();

        let share = |&times: &u32| f64::from(times) / count;
        let late = self.times_late.iter().map(share);
        let tardiness = self.tardiness.iter().map(|total| total * time_unit / count);
        let promised = self.finishes.into_iter().map(UpperTail::percentile);
        Simulated {
            promised: promised.map(|time| time * time_unit).collect(),
            past_promise: self.times_past_promise.iter().map(share).collect(),
            mean,
            sd,
            standard_error: sd / count.sqrt(),
            p95: costs[(costs.len() * 95).div_ceil(100) - 1],
            late: late.collect(),
            tardiness: tardiness.collect(),
        }
    }
}
