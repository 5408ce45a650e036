//! `search`: the least cost that can be found in one known scenario.

use rand::SeedableRng;

use super::flow::greedy::IteratedGreedy;
use super::flow::line::FlowLine;
use super::general::anneal::Annealing;
use super::general::judge::Judge;
use super::makespan::population::{self, Relinking};
use super::neh;
use super::queues::annealer::{self, QueueAnnealing};
use crate::model::{
    Block, Evaluator, Halt, Instance, Objective, Random, Scenario, Schedule, Shop, Stop,
};
use crate::solvers::blend::Blend;
use crate::solvers::rules::{self, AtcSettings, Rule};
use crate::solvers::solution::Solution;

/// At effort 1 a search makes this many moves for each step, but times no more steps in all than
/// take about a second.
const MOVES_PER_STEP: f64 = 8000.0;
const MOST_TIMED_STEPS: f64 = 1e8;
/// A search from a rule must be able to undo what the rule did.
const HEAT: f64 = 0.3;

pub(crate) struct ShopSearch<'a> {
    pub instance: &'a Instance,
    pub scenario: &'a Scenario,
    pub objective: Objective,
    pub effort: f64,
    pub seed: u64,
    pub stop: &'a Stop,
}

/// How many moves an effort pays for, on an instance of so many steps.
pub(crate) fn move_budget(steps: usize, effort: f64) -> usize {
    let steps = steps as f64;
    (effort * (MOVES_PER_STEP * steps).min(MOST_TIMED_STEPS / steps)) as usize
}

impl ShopSearch<'_> {
    /// Starts from the best of the rules.
    pub fn solve(&self) -> Result<Solution, Halt> {
        let atc = Rule::Atc(AtcSettings::default());
        let mut starts = Vec::new();
        for rule in [
            Rule::Given,
            Rule::Edd,
            Rule::Spt,
            Rule::Lpt,
            Rule::Mwr,
            Rule::Wspt,
            atc,
        ] {
            starts.push(rules::schedule(
                self.instance,
                self.scenario,
                rule,
                self.stop,
            )?);
        }
        if FlowLine::of(self.instance, self.objective, self.scenario).is_some() {
            starts
                .push(neh::solve(self.instance, self.objective, self.scenario, self.stop)?.into());
        }

        let best = (0..starts.len()).min_by_key(|&index| self.cost(&starts[index]));
        self.improve(&starts[best.unwrap_or(0)])
    }

    /// The answer never costs more than the start.
    pub fn improve(&self, start: &Schedule) -> Result<Solution, Halt> {
        let Self {
            instance,
            scenario,
            objective,
            stop,
            ..
        } = *self;
        let floor = instance.least_cost(objective, scenario);
        let moves = move_budget(instance.routing().step_count(), self.effort);
        let start_cost = self.cost(start);
        let mut random = Random::seed_from_u64(self.seed);
        let mut trace = Vec::new();

        let line = FlowLine::of(instance, objective, scenario);
        let found = if let Some((line, sequence)) = line.zip(start.as_sequence()) {
            let greedy = IteratedGreedy {
                line,
                insertions: moves,
                floor: floor as i64,
                stop,
            };
            let unit = objective.in_units(instance.scales(), 1);
            greedy
                .run(sequence, start_cost as i64, unit, &mut trace, &mut random)?
                .into()
        } else if population::serves(instance, objective, scenario) {
            let relinking = Relinking {
                instance,
                scenario,
                // An iteration that also tries other machines takes about twice as long.
                iterations: moves / (1 + usize::from(instance.shop() == Shop::Flexible)),
                floor: floor as i64,
                stop,
            };
            relinking.run(start, &mut trace, &mut random)?
        } else if annealer::serves(instance, objective, scenario) {
            let annealing = QueueAnnealing {
                instance,
                scenario,
                objective,
                effort: self.effort,
                floor: floor as f64,
                stop,
            };
            annealing.run(start, &mut trace, &mut random)?
        } else {
            let blocks = Block::<f64, 1>::all(&[scenario.map(|ticks| ticks as f64)]);
            let mut judge = Judge::new(instance, objective, Blend::MEAN, blocks);
            let annealing = Annealing {
                moves,
                heat: HEAT,
                floor: floor as f64,
                stop,
            };
            annealing.run(&mut judge, start, &mut trace, &mut random)?
        };

        // The annealer counts in doubles, which round the largest costs.
        let is_better = self.cost(&found) < start_cost;
        Ok(Solution {
            schedule: if is_better { found } else { start.clone() },
            trace,
            lower_bound: None,
            cost_bound: Some(objective.in_units(instance.scales(), floor)),
        })
    }

    fn cost(&self, schedule: &Schedule) -> i128 {
        let evaluator = Evaluator::new(self.instance, schedule);
        evaluator.evaluate(self.objective, self.scenario).ticks
    }
}
