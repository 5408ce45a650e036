//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) for any shop and objective.

use rand::RngExt;

use super::arrangement::{Arrangement, MoveScratch};
use super::scenario_evaluator::ScenarioEvaluator;
use crate::model::{Halt, Schedule, TimeValue};
use crate::solvers::shop::task::{FastRandom, SearchTask, below};
use crate::sort;

/// The number of random moves whose median change in cost sets the temperature's scale.
const PROBES: usize = 40;
const PROBE_SHARE: f64 = 0.1;
/// The ratio of a round's final temperature to its first.
const COOLING: f64 = 0.06;
/// The length of a cooling round, in moves for each pair of entries. A larger budget buys more rounds.
const ROUND_MOVES_PER_PAIR: f64 = 30.0;
const SHORTEST_ROUND: f64 = 500.0;
/// The number of moves between temperature updates.
const MOVES_PER_STAGE: usize = 16;
/// The probability of moving a step on a critical path. Other moves only make room for later improvements.
const CHANCE_OF_CRITICAL_STEP: f64 = 0.9;

/// The work that is counted for a move that changes nothing.
const IDLE_MOVE_WORK: f64 = 20.0;

pub struct Annealing {
    /// The work budget, in the evaluator's units.
    pub work: f64,
    /// The first temperature of a round, as a fraction of a typical move's change in cost.
    pub temperature: f64,
}

struct AnnealingState {
    current: Arrangement,
    candidate: Arrangement,
    /// The positions of the critical steps in `current`, or empty if moves shift entire jobs.
    critical: Vec<usize>,
    scratch: MoveScratch,
    ignores_order: bool,
}

impl AnnealingState {
    /// Makes a random move in `candidate`, and returns its change in cost as [`ScenarioEvaluator::delta`] does.
    fn try_move<T: TimeValue<Total: Into<f64>>, const L: usize>(
        &mut self,
        evaluator: &mut ScenarioEvaluator<'_, T, L>,
        allowed: f64,
        random: &mut FastRandom,
    ) -> f64 {
        let from = if !self.critical.is_empty() && random.random_bool(CHANCE_OF_CRITICAL_STEP) {
            self.critical[below(self.critical.len(), random)]
        } else {
            below(self.current.order.len(), random)
        };
        self.candidate.copy_from(&self.current);
        self.candidate
            .random_move(evaluator.instance, from, &mut self.scratch, random);
        let has_same_order = self.ignores_order || self.candidate.order == self.current.order;
        if has_same_order && self.candidate.has_machines_of(&self.current) {
            evaluator.work += IDLE_MOVE_WORK;
            return f64::INFINITY;
        }
        evaluator.delta(&self.candidate, allowed)
    }

    /// Updates the list of critical steps. The current arrangement must be the last one evaluated.
    fn find_critical<T: TimeValue<Total: Into<f64>>, const L: usize>(
        &mut self,
        evaluator: &mut ScenarioEvaluator<'_, T, L>,
    ) {
        if self.current.order.len() > evaluator.instance.n() {
            evaluator.find_critical(&mut self.critical);
            evaluator.work += self.current.order.len() as f64;
        }
    }
}

impl Annealing {
    /// Anneals from `start` and returns the best schedule found, adding each improvement to the task's trace.
    pub(in crate::solvers::shop) fn run<T: TimeValue<Total: Into<f64>>, const L: usize>(
        &self,
        task: &mut SearchTask<'_>,
        evaluator: &mut ScenarioEvaluator<'_, T, L>,
        start: &Schedule,
    ) -> Result<Schedule, Halt> {
        let begun_at = evaluator.work;
        let spent =
            |evaluator: &ScenarioEvaluator<'_, T, L>| (evaluator.work - begun_at) / self.work;
        let mut best = Arrangement::new(evaluator.instance, start);
        let mut least = evaluator.start_from(&best);
        let mut state = AnnealingState {
            current: best.clone(),
            candidate: best.clone(),
            critical: Vec::new(),
            scratch: MoveScratch::default(),
            ignores_order: evaluator.ignores_order(),
        };
        state.find_critical(evaluator);

        let mut deltas = Vec::new();
        let mut probes = 0;
        while probes < PROBES && (probes == 0 || spent(evaluator) < PROBE_SHARE) {
            let delta = state
                .try_move(evaluator, f64::INFINITY, &mut task.random)
                .abs();
            deltas.extend(delta.is_normal().then_some(delta));
            probes += 1;
        }
        let first_temperature = self.temperature * sort::median(deltas);

        let entries = best.order.len() as f64;
        let settled = (ROUND_MOVES_PER_PAIR * entries * entries).max(SHORTEST_ROUND);
        let rounds = (probes as f64 / spent(evaluator) / settled).ceil();

        while spent(evaluator) < 1.0 && least > task.floor as f64 {
            let temperature =
                first_temperature * libm::pow(COOLING, (spent(evaluator) * rounds).fract());
            for _ in 0..MOVES_PER_STAGE {
                task.stop.check()?;
                task.iterations += 1;
                let allowed = -temperature * libm::log(1.0 - task.random.random::<f64>());
                if state.try_move(evaluator, allowed, &mut task.random) > allowed {
                    continue;
                }

                let value = evaluator.accept();
                std::mem::swap(&mut state.current, &mut state.candidate);
                state.find_critical(evaluator);
                if value < least {
                    least = value;
                    best.copy_from(&state.current);
                    task.record(least);
                }
            }
        }
        Ok(evaluator.schedule(&best))
    }
}
