//! Runs the stages of `robust` on one machine with release dates.

use fearless_simd::Level;
use rand::SeedableRng;

use super::dispatch;
use crate::model::{DueCost, Evaluator, Halt, Instance, Random, Sequence, Stop};
use crate::solvers::effort::RobustSettings;
use crate::solvers::sequence::incumbent::{Incumbent, relocate};
use crate::solvers::sequence::scenarios::{self, ScenarioEstimate};
use crate::sort;
use crate::uncertainty::Sampler;

/// The largest number of jobs for which all orders are enumerated.
const MAX_JOBS_ENUMERATED: usize = 8;
/// The number of batches of 16,384 scenarios on which the finalists are compared at effort 1. That separates orders
/// whose costs differ by 0.1%.
const FINAL_ROUNDS: f64 = 24.0;

/// The number of blocks of 16 scenarios in the first, rough search, which makes most of the moves.
const ROUGH_BLOCKS: usize = 4;

/// The relative increase in cost that is accepted in order to fill idle time. It is within the sampling error.
const PRICE_OF_BUSY_MACHINE: f64 = 1e-3;

pub struct Robust<'a> {
    /// The instance, which must have one machine and no set-ups.
    pub instance: &'a Instance,
    pub objective: DueCost,
    pub sampler: &'a Sampler,
    pub settings: &'a RobustSettings,
    pub seed: u64,
    pub level: Level,
    pub stop: &'a Stop,
}

impl Robust<'_> {
    /// Returns the order of lowest risk-adjusted cost found. No order in `rivals` beats it on the sampled scenarios.
    pub fn solve(&self, rivals: &[&Sequence]) -> Result<Sequence, Halt> {
        let mut random = Random::seed_from_u64(self.seed);
        let mut scenarios = self.scenarios(&mut random);

        let order = if self.instance.n() <= MAX_JOBS_ENUMERATED {
            let by_due_date = self.instance.totals().by_due_date();
            let finalists = scenarios::finalists(&scenarios, by_due_date.order(), self.stop)?;
            self.best_on_fresh_scenarios(finalists, &mut random)
        } else {
            let mut starts = dispatch::orders(self.instance, self.objective, self.sampler);
            starts.extend(rivals.iter().map(|rival| rival.order().to_vec()));

            let rough =
                self.search(&mut scenarios.truncated(ROUGH_BLOCKS), &starts, &mut random)?;
            starts.push(rough);
            self.search(&mut scenarios, &starts, &mut random)?
        };
        Ok(Sequence::from_order(order))
    }

    pub(super) fn scenarios(&self, random: &mut Random) -> ScenarioEstimate {
        ScenarioEstimate::new(
            self.instance.totals(),
            self.objective,
            self.sampler,
            self.settings,
            self.level,
            random,
        )
        .waiting_for(self.instance)
    }

    /// Runs a local search from the starting orders with half the effort, and returns the best order.
    fn search(
        &self,
        scenarios: &mut ScenarioEstimate,
        starts: &[Vec<usize>],
        random: &mut Random,
    ) -> Result<Vec<usize>, Halt> {
        let mut incumbent = Incumbent::new(&starts[0], scenarios.place(&starts[0]));
        for start in &starts[1..] {
            incumbent.offer(start, scenarios.place(start));
        }

        let others = starts.iter().filter(|&start| start != incumbent.order());
        let others: Vec<Vec<usize>> = others.cloned().collect();
        let effort = self.settings.effort.get() / 2.0;
        scenarios::search(
            scenarios,
            &mut incumbent,
            &others,
            effort,
            random,
            self.stop,
        )?;
        Ok(incumbent.order().to_vec())
    }

    fn best_on_fresh_scenarios(
        &self,
        mut finalists: Vec<Vec<usize>>,
        random: &mut Random,
    ) -> Vec<usize> {
        let rounds = match finalists.len() {
            1 => 0,
            _ => (FINAL_ROUNDS * self.settings.effort.get()) as usize,
        };
        let mut sums = vec![0.0; finalists.len()];
        for _ in 0..rounds {
            let mut scenarios = self.scenarios(random);
            for (sum, order) in sums.iter_mut().zip(&finalists) {
                *sum += scenarios.place(order);
            }
        }

        finalists.swap_remove(sort::index_of_least(&sums))
    }

    /// Moves each job forward into the first idle period that it can use, if that barely raises the cost.
    pub fn fill_waits(&self, order: &mut [usize]) {
        let mut scenarios = self.scenarios(&mut Random::seed_from_u64(self.seed));
        let value = scenarios.place(order);
        let most = value + PRICE_OF_BUSY_MACHINE * (value - scenarios.offset());

        let mut values = Vec::new();
        let mut ends = self.completions(order);
        for from in 1..order.len() {
            let waits = self.waits_for(order, &ends, from);
            if waits.is_empty() {
                continue;
            }

            scenarios.insertions(order, from, &mut values);
            if let Some(&to) = waits.iter().find(|&&to| values[to] <= most) {
                relocate(order, from, to);
                ends = self.completions(order);
                scenarios.place(order);
            }
        }
    }

    fn completions(&self, order: &[usize]) -> Vec<i64> {
        let schedule = Sequence::from_order(order.to_vec()).into();
        let evaluator = Evaluator::new(self.instance, &schedule);
        evaluator.timetable(self.instance.nominal()).completions
    }

    /// Returns the positions before `from` at which the machine is idle while the job at `from` could start.
    fn waits_for(&self, order: &[usize], ends: &[i64], from: usize) -> Vec<usize> {
        let releases = &self.instance.nominal().releases;
        let mut waits = Vec::new();
        let mut could_begin = releases[order[from]];

        for (position, &job) in order[..from].iter().enumerate() {
            if could_begin < releases[job] {
                waits.push(position);
            }
            could_begin = could_begin.max(ends[job]);
        }
        waits
    }
}
