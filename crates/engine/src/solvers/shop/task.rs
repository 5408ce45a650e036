//! What every search is given, and where it leaves its progress.

use fearless_simd::Level;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::model::{Evaluator, Instance, Objective, Scenario, Schedule, Stop};
use crate::solvers::solution::Improvement;

/// A move takes only nanoseconds, so searches use a quicker portable generator than the draws do.
pub(super) type FastRandom = Xoshiro256PlusPlus;

/// Even the smallest instance gets this share of a middling one's work.
const MIN_SIZE_FACTOR: f64 = 0.01;

/// How many times a middling instance's work an instance of so many steps gets. Small instances are
/// soon solved. Past the middling size the work grows with the fourth root of the steps.
pub fn size_factor(steps: usize, reference_steps: usize) -> f64 {
    let ratio = steps as f64 / reference_steps as f64;
    (ratio * ratio)
        .min(ratio.sqrt().sqrt())
        .max(MIN_SIZE_FACTOR)
}

/// A search for the least cost in one known scenario.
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
    /// No schedule costs fewer ticks. A search ends if it gets there, and raises it with a proof.
    pub floor: i128,
    pub random: FastRandom,
    /// The vector instructions to use.
    pub level: Level,
    /// The moves that all searches of the task have tried.
    pub iterations: usize,
    pub trace: Vec<Improvement>,
}

impl<'a> SearchTask<'a> {
    pub fn new(search: &ShopSearch<'a>) -> Self {
        let ShopSearch {
            instance,
            scenario,
            objective,
            effort,
            seed,
            level,
            stop,
        } = *search;
        Self {
            instance,
            scenario,
            objective,
            effort,
            stop,
            floor: instance.least_cost(objective, scenario),
            random: FastRandom::seed_from_u64(seed),
            level,
            iterations: 0,
            trace: Vec::new(),
        }
    }

    /// The work that the effort pays for, given what one unit pays for on a middling instance.
    pub fn budget(&self, work_per_unit: f64, reference_steps: usize) -> f64 {
        let steps = self.instance.routing().step_count();
        self.effort * work_per_unit * size_factor(steps, reference_steps)
    }

    /// The exact cost in ticks.
    pub fn cost(&self, schedule: &Schedule) -> i128 {
        let evaluator = Evaluator::new(self.instance, schedule);
        evaluator.evaluate(self.objective, self.scenario).ticks
    }

    /// Adds a cost in ticks to the trace, if it is the least so far.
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

/// A random index, which is the same whatever the width of `usize`.
pub(super) fn below(count: usize, random: &mut FastRandom) -> usize {
    random.random_range(0..count as u32) as usize
}
