//! Estimates the costs of schedules by Monte Carlo simulation, where they have no closed form.

use super::noise::sampler::Sampler;
use super::upper_tail::UpperTail;
use crate::model::{
    Block, Clocks, Conditions, Cost, Evaluator, Instance, Objective, Random, Scenario, Schedule,
};
use crate::simd::F64_LANES as LANES;

/// The relative tolerance within which a finish time equals a due date despite float error, as in 3 × 7/3 = 7.
const TIE: f64 = 1e-11;

/// The percentile of a job's completion time that is reported as its promised finish.
pub const PROMISE: usize = 90;

pub struct Simulated {
    pub mean: f64,
    pub sd: f64,
    pub standard_error: f64,
    /// The 95th percentile of the cost.
    pub p95: f64,
    /// The share of scenarios in which each job is late, by job index.
    pub late: Vec<f64>,
    /// Each job's mean tardiness, by job index.
    pub tardiness: Vec<f64>,
    /// The [`PROMISE`]-th percentile of each job's completion time. Only a simulation's first schedule has them.
    pub promised: Vec<f64>,
    /// The fraction of scenarios in which each job finishes after its promised time, if promises were given.
    pub past_promise: Vec<f64>,
}

/// The inputs of a Monte Carlo simulation of an instance with random durations.
pub struct Simulation<'a> {
    pub instance: &'a Instance,
    pub objective: Objective,
    pub sampler: &'a Sampler,
    /// The number of scenarios to draw, which must be at least 2.
    pub scenarios: usize,
}

/// The accumulated results of one schedule over the scenarios simulated so far.
#[derive(Clone)]
struct Tally {
    costs: Vec<f64>,
    times_late: Vec<u32>,
    tardiness: Vec<f64>,
    /// The latest completion times of each job, or empty if their percentiles are not wanted.
    finishes: Vec<UpperTail>,
    /// The promised finish time of each job, or empty if none were given.
    promises: Vec<f64>,
    times_past_promise: Vec<u32>,
}

impl Simulation<'_> {
    /// Simulates every schedule on the same random scenarios.
    pub fn run(&self, schedules: &[Schedule], random: &mut Random) -> Vec<Simulated> {
        self.run_against(schedules, &[], random)
    }

    /// Simulates like [`Self::run`], and counts how often the first schedule misses each job's promised time.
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

    /// Returns the nominal scenario with all times divided by their GCD, so that rounding does not depend on the unit.
    fn without_time_unit(&self) -> Scenario<f64> {
        let unit = self.instance.totals().time_unit().0;
        self.instance.nominal().map(|ticks| match ticks % unit {
            0 => (ticks / unit) as f64,
            _ => ticks as f64 / unit as f64,
        })
    }

    /// Draws one scenario's durations. They are not rounded, since the time unit is coarse.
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

    /// Records a job's completion time. Returns that time, or the due date if the two differ only by rounding.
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
