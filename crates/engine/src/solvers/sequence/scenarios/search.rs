//! Iterated local search with insertion moves, on sampled scenarios.

use rand::RngExt;

use super::estimate::ScenarioEstimate;
use crate::model::{Halt, Random, Stop};
use crate::solvers::sequence::incumbent::{Incumbent, relocate};
use crate::sort;

/// The work budget for each job, in evaluations of one block of scenarios at one position.
const WORK: f64 = 1e6;
const MIN_BUDGETED_JOBS: usize = 60;
const MAX_BUDGETED_JOBS: usize = 2000;

/// The number of perturbations of the best order, for each job at effort 1.
const KICKS_PER_JOB: f64 = 3.0;
const MAX_TAKEN_OUT: usize = 5;

/// The smallest relative improvement that counts. Anything less is single-precision rounding error.
const TOLERANCE: f64 = 4e-6;

struct Search<'a> {
    scenarios: &'a mut ScenarioEstimate,
    /// A buffer for the cost at each position that a job could move to.
    values: Vec<f64>,
    budget: u64,
    stop: &'a Stop,
}

/// Improves the incumbent by iterated local search, and also descends from the other `starts`.
pub fn search(
    scenarios: &mut ScenarioEstimate,
    incumbent: &mut Incumbent,
    starts: &[Vec<usize>],
    effort: f64,
    random: &mut Random,
    stop: &Stop,
) -> Result<(), Halt> {
    let n = incumbent.order().len();
    let jobs = n.clamp(MIN_BUDGETED_JOBS, MAX_BUDGETED_JOBS);
    let budget = scenarios.work + (WORK * effort * jobs as f64) as u64;
    let mut search = Search {
        scenarios,
        values: Vec::new(),
        budget,
        stop,
    };

    let mut starts = starts
        .iter()
        .map(|order| (search.scenarios.place(order), order))
        .collect::<Vec<_>>();
    sort::by_float(&mut starts, |(value, _)| value);
    let halfway = search.scenarios.work.midpoint(budget);

    search.improve(incumbent.order().to_vec(), incumbent, random)?;
    for (_, start) in starts {
        if search.scenarios.work < halfway {
            search.improve(start.clone(), incumbent, random)?;
        }
    }

    for _ in 0..(KICKS_PER_JOB * effort * n as f64) as usize {
        if search.scenarios.work >= budget {
            break;
        }
        let mut order = incumbent.order().to_vec();
        search.kick(&mut order, random);
        search.improve(order, incumbent, random)?;
    }
    Ok(())
}

impl Search<'_> {
    fn improve(
        &mut self,
        mut order: Vec<usize>,
        incumbent: &mut Incumbent,
        random: &mut Random,
    ) -> Result<(), Halt> {
        let from = random.random_range(0..order.len());
        let value = self.descend(&mut order, from)?;
        if value < self.least_better_than(incumbent.objective()) {
            incumbent.offer(&order, value);
        }
        Ok(())
    }

    fn least_better_than(&self, value: f64) -> f64 {
        value - TOLERANCE * (value - self.scenarios.offset())
    }

    /// Perturbs the order: moves a late-placed job forward, and sends a few random jobs to the end.
    fn kick(&self, order: &mut [usize], random: &mut Random) {
        let n = order.len();
        let from = random.random_range(0..n).max(random.random_range(0..n));
        let forced = order[from];
        relocate(order, from, random.random_range(0..=from));

        for _ in 0..random.random_range(1..=MAX_TAKEN_OUT) {
            let from = random.random_range(0..n);
            if order[from] != forced {
                relocate(order, from, n - 1);
            }
        }
    }

    /// Makes improving insertions until none is left or the budget is spent, and returns the cost.
    fn descend(&mut self, order: &mut [usize], mut from: usize) -> Result<f64, Halt> {
        let n = order.len();
        let mut value = self.scenarios.place(order);

        let mut settled = 0;
        while settled < n && self.scenarios.work < self.budget {
            self.stop.check()?;
            settled += 1;

            if let Some(to) = self.best_place(order, from) {
                relocate(order, from, to);
                let moved = self.scenarios.place(order);
                if moved < value {
                    value = moved;
                    settled = 0;
                } else {
                    // The sweep adds in another order, and its rounding promised the gain.
                    relocate(order, to, from);
                    self.scenarios.place(order);
                }
            }
            from = (from + 1) % n;
        }
        Ok(value)
    }

    fn best_place(&mut self, order: &[usize], from: usize) -> Option<usize> {
        self.scenarios.insertions(order, from, &mut self.values);

        let mut best = None;
        let mut least = self.least_better_than(self.values[from]);
        for (to, &value) in self.values.iter().enumerate() {
            if value < least && to != from {
                best = Some(to);
                least = value;
            }
        }
        best
    }
}
