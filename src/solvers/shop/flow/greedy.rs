//! The iterated greedy search of Ruiz and Stützle: take a few jobs out, and put each back at its best.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::lanes::{Reinserter, reinserter};
use super::line::FlowLine;
use crate::model::{Halt, Random, Sequence, Stop};
use crate::solvers::shop::general::arrangement::below;
use crate::solvers::solution::Improvement;

/// Each round takes out so many jobs, and accepts harm at a temperature of this share of the mean
/// duration. Both are the values that Ruiz and Stützle calibrated.
const REMOVED_JOBS: usize = 4;
const TEMPERATURE: f64 = 0.04;

pub(crate) struct IteratedGreedy<'a> {
    pub line: FlowLine<'a>,
    /// The search ends after this many insertions, or if it reaches the floor.
    pub insertions: usize,
    pub floor: i64,
    pub stop: &'a Stop,
}

impl IteratedGreedy<'_> {
    /// `unit` turns a makespan into the user's units, for the trace.
    pub fn run(
        mut self,
        start: &Sequence,
        mut makespan: i64,
        unit: f64,
        trace: &mut Vec<Improvement>,
        random: &mut Random,
    ) -> Result<Sequence, Halt> {
        let durations = self.line.durations;
        let temperature =
            TEMPERATURE * durations.iter().sum::<i64>() as f64 / durations.len() as f64;
        let mut lanes = reinserter(durations, self.line.machines);
        let mut current = start.order().to_vec();
        let mut best = current.clone();
        let mut least = makespan;
        trace.push(Improvement::new(0, least as f64 * unit));

        while self.line.insertions < self.insertions && least > self.floor {
            let mut order = current.clone();
            let removed: Vec<usize> = (0..REMOVED_JOBS.min(order.len()))
                .map(|_| order.remove(below(order.len(), random)))
                .collect();
            let mut value = makespan;
            for job in removed {
                value = self.line.insert(&mut order, job);
            }
            let value = self.descend(&mut order, value, &mut *lanes, random)?;

            if value < least {
                least = value;
                best.clone_from(&order);
                trace.push(Improvement::new(self.line.insertions, least as f64 * unit));
            }
            if (value - makespan) as f64 <= -temperature * libm::log(random.random()) {
                current = order;
                makespan = value;
            }
        }
        Ok(Sequence::from_order(best))
    }

    /// Reinserts jobs until none has a better place, and returns the makespan. Each scan makes the
    /// best of its moves, even if that gains nothing.
    fn descend(
        &mut self,
        order: &mut Vec<usize>,
        mut makespan: i64,
        lanes: &mut dyn Reinserter,
        random: &mut Random,
    ) -> Result<i64, Halt> {
        let n = order.len();
        let mut places: Vec<usize> = (0..n).collect();
        places.shuffle(random);
        let mut places = places.iter().copied().cycle();

        let mut settled = 0;
        while settled < n && self.line.insertions < self.insertions {
            self.stop.check()?;
            self.line.insertions += 1;
            let found = lanes.best_of(order, std::array::from_fn(|_| places.next().unwrap_or(0)));
            settled += found.len();

            let moves = found.into_iter().filter(|it| it.to != it.from);
            if let Some(best) = moves.min_by_key(|it| it.makespan) {
                let job = order.remove(best.from);
                order.insert(best.to, job);
                settled = if best.makespan < makespan { 0 } else { settled };
                makespan = best.makespan;
            }
        }
        Ok(makespan)
    }
}
