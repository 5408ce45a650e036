//! The inputs and the progress that all shop searches share.

use fearless_simd::Level;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::model::{Evaluator, Instance, Objective, Scenario, Schedule, Stop};
use crate::solvers::solution::Improvement;

/// The searches' random number generator. It is portable, and faster than the one used for draws.
pub(super) type FastRandom = Xoshiro256PlusPlus;

/// The smallest budget of any instance, as a fraction of that of an instance of the reference size.
const MIN_SIZE_FACTOR: f64 = 0.01;

/// Returns an instance's work budget relative to that of one with `reference_steps` steps. It grows quadratically
/// up to that size, and then with the fourth root.
pub fn size_factor(steps: usize, reference_steps: usize) -> f64 {
    let ratio = steps as f64 / reference_steps as f64;
    (ratio * ratio)
        .min(ratio.sqrt().sqrt())
        .max(MIN_SIZE_FACTOR)
}

/// The inputs of a search for the minimum cost in one known scenario.
pub struct ShopSearch<'a> {
    pub instance: &'a Instance,
    pub scenario: &'a Scenario,
    pub objective: Objective,
    pub effort: f64,
    pub seed: u64,
    pub level: Level,
    pub stop: &'a Stop,
}

pub(super) struct SearchTask<'a> {
    pub instance: &'a Instance,
    pub scenario: &'a Scenario,
    pub objective: Objective,
    pub effort: f64,
    pub stop: &'a Stop,
    /// A lower bound on the cost, in ticks. A search stops on reaching it, and may raise it by a proof.
    pub floor: i128,
    pub random: FastRandom,
    /// The vector instructions to use.
    pub level: Level,
    /// The number of moves that the task's searches have tried so far.
    pub iterations: usize,
    pub trace: Vec<Improvement>,
}

impl<'a> SearchTask<'a> {
    pub fn new(search: &ShopSearch<'a>) -> Self {
        Self {
            instance: search.instance,
            scenario: search.scenario,
            objective: search.objective,
            effort: search.effort,
            stop: search.stop,
            floor: search
                .instance
                .least_cost(search.objective, search.scenario),
            random: FastRandom::seed_from_u64(search.seed),
            level: search.level,
            iterations: 0,
            trace: Vec::new(),
        }
    }

    /// Returns the task's work budget, given the budget at effort 1 for an instance of `reference_steps` steps.
    pub fn budget(&self, work_per_unit: f64, reference_steps: usize) -> f64 {
        let steps = self.instance.routing().step_count();
        self.effort * work_per_unit * size_factor(steps, reference_steps)
    }

    /// Returns the schedule's exact cost, in ticks.
    pub fn cost(&self, schedule: &Schedule) -> i128 {
        let evaluator = Evaluator::new(self.instance, schedule);
        evaluator.evaluate(self.objective, self.scenario).ticks
    }

    /// Adds a cost in ticks to the trace of improvements, if it is the lowest so far.
    pub fn record(&mut self, ticks: f64) {
        let in_units = |ticks| self.objective.in_units(self.instance.scales(), ticks);
        let cost = match ticks.fract() == 0.0 {
            true => in_units(ticks as i128),
            false => ticks * in_units(1),
        };

        if self.trace.last().is_none_or(|best| cost < best.objective) {
            self.trace.pop_if(|last| last.iteration == self.iterations);
            self.trace.push(Improvement::new(self.iterations, cost));
        }
    }
}

/// Returns a random position near `from`, among `n`. Distances on every scale are about equally likely.
pub(super) fn nearby(from: usize, n: usize, random: &mut FastRandom) -> usize {
    let reach = 2usize << below(n.ilog2() as usize + 1, random);
    let first = from.saturating_sub(reach);
    first + below((from + reach + 1).min(n) - first, random)
}

/// Returns a random index below `count`, which is the same on 32-bit and 64-bit platforms.
pub(super) fn below(count: usize, random: &mut FastRandom) -> usize {
    random.random_range(0..count as u32) as usize
}
