//! Simulated annealing on the order in which jobs are inserted into the machines' idle time.

use rand::{RngExt, SeedableRng};

use super::gaps::Packing;
use crate::model::{DueCost, Instance, NEVER, Scenario, Schedule};
use crate::solvers::sequence::incumbent::relocate;
use crate::solvers::shop::task::{FastRandom, below, nearby};
use crate::sort;
use crate::uncertainty::Sampler;

/// The work budget for each step at effort 1. Over the range of sizes below, it takes up to about five seconds.
const WORK_PER_STEP: f64 = 3.5e5;
const BUDGETED_STEPS: [usize; 2] = [20, 5000];

/// The fractions of the jobs, those of lowest weight per duration, that the starting orders put last.
const DEFERRED_SHARES: [f64; 12] = [
    0.0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.85, 1.0,
];
/// The starting temperature, as a fraction of a typical job's cost.
const FIRST_TEMPERATURE: f64 = 0.05;
const LAST_TEMPERATURE: f64 = 0.002;
/// The scale, in standard deviations, of the logistic curve that approximates the normal distribution.
const LOGISTIC_WIDTH: f64 = 0.6;
/// The probability of being late above which a job is postponed to the end, under the late weight.
const SKIP_PROBABILITY: f64 = 0.7;
/// The weight of completion times in the cost, which is small enough to decide only ties.
const TIE_BREAK: f64 = 1e-4;

pub struct PackingSearch<'a> {
    pub instance: &'a Instance,
    pub objective: DueCost,
    pub sampler: &'a Sampler,
    /// The number of standard deviations added to each mean duration, since delays accumulate and never cancel.
    pub padding: f64,
    pub effort: f64,
    pub seed: u64,
}

/// The number of inserted steps and the cost after a prefix of the order.
#[derive(Clone, Copy, Default)]
struct PackedPrefix {
    steps: usize,
    cost: f64,
}

struct Packer<'a> {
    instance: &'a Instance,
    objective: DueCost,
    scenario: &'a Scenario,
    packing: Packing<'a>,
    /// The totals after each prefix of the order that has been evaluated, starting with the empty one.
    prefixes: Vec<PackedPrefix>,
    /// The variance of the durations per tick of work.
    dispersion: f64,
    tie_break: f64,
}

impl Packer<'_> {
    /// Returns a job's expected cost if it finishes at `end`, and whether it should be postponed to the end.
    fn expected_cost(&self, job: usize, end: i64) -> (f64, bool) {
        let weight = self.instance.jobs()[job].w.0 as f64;
        let due = self.scenario.due[job];
        if due == NEVER {
            return (0.0, false);
        }

        let width = (LOGISTIC_WIDTH * (self.dispersion * end as f64).sqrt()).max(0.1);
        let lateness = (end - due) as f64 - 0.5;
        let tail = libm::exp(-lateness.abs() / width);
        match self.objective {
            DueCost::Tardiness => (
                weight * (lateness.max(0.0) + width * libm::log1p(tail)),
                false,
            ),
            DueCost::Late => {
                let chance = if lateness > 0.0 { 1.0 } else { tail } / (1.0 + tail);
                let is_skipped = chance > SKIP_PROBABILITY;
                (
                    if is_skipped { weight } else { weight * chance },
                    is_skipped,
                )
            }
        }
    }

    /// Returns the order's cost, or infinity once it exceeds `most`. The jobs before `from` must be unchanged.
    fn cost(&mut self, order: &[usize], from: usize, most: f64) -> f64 {
        self.prefixes.truncate(from + 1);
        let mut prefix = self.prefixes[self.prefixes.len() - 1];
        self.packing.truncate(prefix.steps);

        for &job in &order[self.prefixes.len() - 1..] {
            let end = self.packing.add(job, true);
            let (cost, is_skipped) = self.expected_cost(job, end);
            if is_skipped {
                self.packing.truncate(prefix.steps);
            }

            prefix = PackedPrefix {
                steps: self.packing.len(),
                cost: prefix.cost + cost + self.tie_break * end as f64,
            };
            self.prefixes.push(prefix);
            if prefix.cost > most {
                return f64::INFINITY;
            }
        }
        prefix.cost
    }

    /// Returns the order's schedule, with the postponed jobs last in due-date order.
    fn schedule(&mut self, order: &[usize]) -> Schedule {
        self.cost(order, 0, f64::INFINITY);
        let pairs = order.iter().zip(self.prefixes.windows(2));
        let mut left: Vec<usize> = pairs
            .filter(|(_, it)| it[0].steps == it[1].steps)
            .map(|(&job, _)| job)
            .collect();

        sort::by_key(&mut left, |job| job as i64);
        sort::by_key(&mut left, |job| self.scenario.due[job]);
        for job in left {
            self.packing.add(job, false);
        }
        self.packing.schedule()
    }
}

impl PackingSearch<'_> {
    pub fn solve(&self) -> Schedule {
        let instance = self.instance;
        let scenario = self.sampler.padded_scenario(instance, self.padding);
        let typical = instance.typical_cost(self.objective.objective());
        let mut packer = Packer {
            instance,
            objective: self.objective,
            scenario: &scenario,
            packing: Packing::new(instance, &scenario),
            prefixes: vec![PackedPrefix::default()],
            dispersion: self.dispersion(),
            tie_break: TIE_BREAK * typical / instance.totals().total_duration().0 as f64,
        };

        let mut order = Vec::new();
        let mut cost = f64::INFINITY;
        for start in self.starts() {
            let own = packer.cost(&start, 0, cost);
            if own < cost {
                (order, cost) = (start, own);
            }
        }

        let best = self.anneal(&mut packer, order, cost, typical);
        packer.schedule(&best)
    }

    fn dispersion(&self) -> f64 {
        let pairs = self
            .instance
            .nominal()
            .durations
            .iter()
            .zip(self.sampler.stretches());
        let means = pairs.map(|(&p, stretch)| (p as f64 * stretch.mean, stretch.cv));
        let variance: f64 = means.clone().map(|(mean, cv)| (mean * cv).powi(2)).sum();
        variance / means.map(|(mean, _)| mean).sum::<f64>()
    }

    /// Returns starting orders: the jobs of high weight per duration by due date, followed by the others.
    fn starts(&self) -> impl Iterator<Item = Vec<usize>> {
        let jobs = self.instance.jobs();
        let due = &self.instance.nominal().due;
        let urgency = |job: usize| match due[job] {
            NEVER => 0.0,
            _ => jobs[job].w.0 as f64 / jobs[job].p.0 as f64,
        };
        let mut by_urgency: Vec<usize> = (0..jobs.len()).collect();
        sort::by_float(&mut by_urgency, |job| -urgency(job));

        DEFERRED_SHARES.into_iter().map(move |share| {
            let mut order = by_urgency.clone();
            let kept = ((1.0 - share) * jobs.len() as f64).round() as usize;
            sort::by_key(&mut order[..kept], |job| job as i64);
            sort::by_key(&mut order[..kept], |job| due[job]);
            order
        })
    }

    fn anneal(
        &self,
        packer: &mut Packer<'_>,
        mut order: Vec<usize>,
        mut cost: f64,
        typical: f64,
    ) -> Vec<usize> {
        let [fewest, most] = BUDGETED_STEPS;
        let steps = self.instance.routing().step_count().clamp(fewest, most);
        let budget = self.effort * WORK_PER_STEP * steps as f64;
        let mut random = FastRandom::seed_from_u64(self.seed);

        let n = order.len();
        let mut best = order.clone();
        let mut least = cost;
        // The packing is that of `order` up to here.
        let mut valid = 0;
        while n > 1 && (packer.packing.work as f64) < budget {
            let spent = packer.packing.work as f64 / budget;
            let temperature = typical
                * FIRST_TEMPERATURE
                * libm::pow(LAST_TEMPERATURE / FIRST_TEMPERATURE, spent);
            let most = cost - temperature * libm::log(1.0 - random.random::<f64>());

            let from = below(n, &mut random);
            let to = nearby(from, n, &mut random);

            if from == to {
                continue;
            }
            relocate(&mut order, from, to);
            valid = valid.min(from).min(to);
            let moved = packer.cost(&order, valid, most);
            if moved > most {
                relocate(&mut order, to, from);
                valid = from.min(to);
                continue;
            }

            (cost, valid) = (moved, n);
            if cost < least {
                least = cost;
                best.copy_from_slice(&order);
            }
        }
        best
    }
}
