//! Simulated annealing on an arrangement, for any shop and any judge.

use rand::RngExt;

use super::arrangement::{Arrangement, MoveScratch, below};
use super::judge::Judge;
use crate::model::{Halt, Random, Schedule, Stop, TimeValue};
use crate::solvers::solution::Improvement;

/// The temperature's unit is the median harm of so many random moves from the start.
const PROBES: usize = 40;
/// At the end of a round nearly no harmful move is taken.
const LAST_HEAT: f64 = 0.005;
/// A round of this many moves for each pair of entries has settled, and a longer budget is better
/// spent on further rounds.
const ROUND_MOVES_PER_PAIR: usize = 30;
const SHORTEST_ROUND: usize = 500;
/// Other moves cannot help at once, but make room for those that can.
const CHANCE_OF_CRITICAL_STEP: f64 = 0.9;

pub(crate) struct Annealing<'a> {
    pub moves: usize,
    /// The first temperature of a round, as a share of a typical move's harm.
    pub heat: f64,
    /// The search ends if it reaches this value.
    pub floor: f64,
    pub stop: &'a Stop,
}

struct Walk {
    current: Arrangement,
    value: f64,
    candidate: Arrangement,
    /// The places of the critical steps of `current`. It is empty where jobs move whole.
    critical: Vec<usize>,
    scratch: MoveScratch,
}

impl Walk {
    /// Makes a random move in `candidate`, and returns its value.
    fn try_move<T: TimeValue<Total: Into<f64>>, const L: usize>(
        &mut self,
        judge: &mut Judge<'_, T, L>,
        random: &mut Random,
    ) -> f64 {
        let from = if !self.critical.is_empty() && random.random_bool(CHANCE_OF_CRITICAL_STEP) {
            self.critical[below(self.critical.len(), random)]
        } else {
            below(self.current.order.len(), random)
        };
        self.candidate.copy_from(&self.current);
        self.candidate
            .shake(judge.instance, from, &mut self.scratch, random);
        judge.value(&self.candidate)
    }

    /// Goes to the candidate, which the judge must have seen last.
    fn accept<T: TimeValue<Total: Into<f64>>, const L: usize>(
        &mut self,
        judge: &Judge<'_, T, L>,
        value: f64,
    ) {
        std::mem::swap(&mut self.current, &mut self.candidate);
        self.value = value;
        if self.current.order.len() > judge.instance.n() {
            judge.find_critical(&mut self.critical);
        }
    }
}

impl Annealing<'_> {
    /// Returns the best schedule that it meets, and adds each new best value to the trace.
    pub fn run<T: TimeValue<Total: Into<f64>>, const L: usize>(
        &self,
        judge: &mut Judge<'_, T, L>,
        start: &Schedule,
        trace: &mut Vec<Improvement>,
        random: &mut Random,
    ) -> Result<Schedule, Halt> {
        let mut best = Arrangement::new(judge.instance, start);
        let mut least = judge.value(&best);
        trace.push(Improvement::new(0, judge.in_units(least)));
        let mut walk = Walk {
            current: best.clone(),
            value: least,
            candidate: best.clone(),
            critical: Vec::new(),
            scratch: MoveScratch::default(),
        };
        walk.accept(judge, least);

        let harms = (0..PROBES).map(|_| walk.try_move(judge, random) - least);
        let mut harms: Vec<f64> = harms.map(f64::abs).filter(|&harm| harm > 0.0).collect();
        harms.sort_by(f64::total_cmp);
        let first_temperature = self.heat * harms.get(harms.len() / 2).unwrap_or(&0.0);

        let settled = (ROUND_MOVES_PER_PAIR * best.order.len().pow(2)).max(SHORTEST_ROUND);
        let round = (self.moves / self.moves.div_ceil(settled).max(1)).max(1);
        let cooling = libm::pow(LAST_HEAT / self.heat, 1.0 / round as f64);
        let mut temperature = first_temperature;

        for number in 1..=self.moves {
            if least <= self.floor {
                break;
            }
            self.stop.check()?;
            temperature = match number % round {
                0 => first_temperature,
                _ => temperature * cooling,
            };

            let value = walk.try_move(judge, random);
            let harm = value - walk.value;
            if harm <= 0.0 || harm < -temperature * libm::log(random.random()) {
                walk.accept(judge, value);
            }
            if walk.value < least {
                least = walk.value;
                best.copy_from(&walk.current);
                trace.push(Improvement::new(number, judge.in_units(least)));
            }
        }
        Ok(judge.schedule(&best))
    }
}
