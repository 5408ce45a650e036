//! Simulated annealing on the machines' queues, by swaps and by moves of a few neighbours.

use rand::RngExt;

use super::queue::{MachineQueue, Splice};
use crate::model::{Halt, Instance, Objective, Random, Scenario, Schedule, Shop, Stop};
use crate::solvers::solution::Improvement;

/// At effort 1 the search makes this many moves for each pair of jobs, and at most about a second's.
const MOVES_PER_PAIR: f64 = 6000.0;
const MOST_MOVES: f64 = 1e7;
/// A move on a queue of more jobs than this takes longer in proportion.
const SHORT_QUEUE: f64 = 60.0;
/// Each machine holds the terms of every job, so the search serves up to so many pairs of the two.
const MOST_TERMS: usize = 2_000_000;

/// The first temperature is this share of the median harm of so many random moves, and no later one
/// is above that harm.
const FIRST_HEAT: f64 = 0.05;
const PROBES: usize = 200;
/// The temperature is steered so that a falling share of the moves are harmful ones that are taken,
/// whatever the scale of the costs. Each move too many or too few changes it by this share.
const STEERING: f64 = 0.02;
/// That share falls from the first figure to the second in each round. Of those tried on the public
/// instances, this pair did best overall.
const FIRST_HARMFUL_SHARE: f64 = 0.1;
const LAST_HARMFUL_SHARE: f64 = 0.002;
/// A round makes up to this many moves for each pair of jobs. Small instances gain more from another
/// round than from a longer one.
const ROUND_MOVES_PER_PAIR: usize = 500;
/// The temperature changes, and a request to stop is noticed, after this many moves.
const MOVES_PER_STAGE: usize = 256;
/// A move's allowance for harm is the temperature times one of so many exponential quantiles.
const ALLOWANCES: usize = 256;
/// Up to this many neighbours move as one, and so keep their short set-ups.
const LONGEST_BLOCK: usize = 12;
/// The makespan is guided by the sum of this power of the machines' ends, which falls with any end
/// and most with the latest.
const POWER: i32 = 8;

pub(crate) struct QueueAnnealing<'a> {
    pub instance: &'a Instance,
    pub scenario: &'a Scenario,
    pub objective: Objective,
    pub effort: f64,
    /// The search ends if it reaches this cost.
    pub floor: f64,
    pub stop: &'a Stop,
}

pub(crate) fn serves(instance: &Instance, objective: Objective, scenario: &Scenario) -> bool {
    matches!(instance.shop(), Shop::Single | Shop::Parallel)
        && (objective.is_sum() || objective == Objective::Makespan)
        && instance.n() * instance.machines() <= MOST_TERMS
        && scenario.outages.is_none()
}

/// Small random numbers, several of which are cut from one draw.
struct Dice(u128);

impl Dice {
    const BITS: u32 = 16;

    #[inline(always)]
    fn below(&mut self, count: usize) -> usize {
        let bits = self.0 as u16;
        self.0 >>= Self::BITS;
        (usize::from(bits) * count) >> Self::BITS
    }

    /// A number from 1 to `most`, on every scale about equally often.
    #[inline(always)]
    fn length(&mut self, most: usize) -> usize {
        let scale = self.below(most.ilog2() as usize + 2);
        1 + self.below((1 << scale).min(most))
    }
}

struct Queues<'a> {
    machines: Vec<MachineQueue<'a>>,
    /// Under the makespan, a typical end. A sum needs none.
    typical_end: Option<f64>,
    longest_block: usize,
}

impl Queues<'_> {
    fn cost(&self) -> f64 {
        match self.typical_end {
            Some(_) => self
                .machines
                .iter()
                .map(MachineQueue::end)
                .max()
                .unwrap_or(0) as f64,
            None => self.machines.iter().map(MachineQueue::cost).sum(),
        }
    }

    /// How much a splice adds to what guides the search. It is infinite if that is past `most`.
    #[inline(always)]
    fn harm(&self, machine: usize, splice: Splice<'_>, most: f64) -> f64 {
        let queue = &self.machines[machine];
        let Some(typical) = self.typical_end else {
            let found = queue.try_splice(splice, queue.cost() + most);
            return found.map_or(f64::INFINITY, |(_, cost)| cost - queue.cost());
        };

        // Products and not `powi`, whose rounding may differ between machines.
        let guide =
            |end: i64| (1..POWER).fold(end as f64, |power, _| power * (end as f64 / typical));
        let found = queue.try_splice(splice, f64::INFINITY);
        found.map_or(f64::INFINITY, |(end, _)| guide(end) - guide(queue.end()))
    }

    /// Tries a random move, and makes it if it does no more harm than `allowed`, unless `is_probe`.
    /// Returns the harm.
    #[inline(always)]
    fn try_move(&mut self, mut dice: Dice, allowed: f64, is_probe: bool) -> f64 {
        let one = dice.below(self.machines.len());
        let other = dice.below(self.machines.len());
        let jobs = &self.machines[one].jobs;
        if jobs.is_empty() || (one == other && jobs.len() == 1) {
            return f64::INFINITY;
        }

        let (splices, harm) = match one == other {
            true => {
                let splice = self.within(jobs, &mut dice);
                ([splice; 2], self.harm(one, splice, allowed))
            }
            false => match self.between(one, other, &mut dice) {
                Some(splices) => (splices, self.harm_of_both([one, other], splices, allowed)),
                None => return f64::INFINITY,
            },
        };
        if harm > allowed || is_probe {
            return harm;
        }

        let ranges = splices.map(|splice| (splice.keep, splice.resume));
        let middles = splices.map(|splice| splice.middle.concat());
        self.machines[one].replace(ranges[0].0, ranges[0].1, &middles[0]);
        if one != other {
            self.machines[other].replace(ranges[1].0, ranges[1].1, &middles[1]);
        }
        harm
    }

    #[inline(always)]
    fn harm_of_both(&self, machines: [usize; 2], splices: [Splice<'_>; 2], allowed: f64) -> f64 {
        let first = self.harm(machines[0], splices[0], f64::INFINITY);
        first + self.harm(machines[1], splices[1], allowed - first)
    }

    /// Swaps two jobs of a queue, or moves a block forwards or backwards.
    #[inline(always)]
    fn within<'j>(&self, jobs: &'j [usize], dice: &mut Dice) -> Splice<'j> {
        const KINDS: usize = 3;

        let length = 1 + dice.length(jobs.len() - 1);
        let keep = dice.below(jobs.len() - length + 1);
        let span = &jobs[keep..keep + length];
        let kind = dice.below(KINDS * self.longest_block);
        let block = 1 + (kind / KINDS * dice.below(2)) % (length - 1);

        let middle = match kind % KINDS {
            0 => [&span[length - 1..], &span[1..length - 1], &span[..1]],
            1 => [&span[block..], &span[..block], &[]],
            _ => [&span[length - block..], &span[..length - block], &[]],
        };
        Splice {
            keep,
            middle,
            resume: keep + length,
        }
    }

    /// Trades one or two jobs of a machine for up to two of another, mostly at about the same time.
    #[inline(always)]
    fn between(&self, one: usize, other: usize, dice: &mut Dice) -> Option<[Splice<'_>; 2]> {
        const TRADES: [[usize; 2]; 8] = [
            [1, 0],
            [1, 0],
            [1, 1],
            [1, 1],
            [1, 1],
            [2, 1],
            [2, 0],
            [2, 2],
        ];

        let (giver, taker) = (&self.machines[one], &self.machines[other]);
        let [given, taken] = TRADES[dice.below(TRADES.len())];
        let from = dice.below(giver.jobs.len().checked_sub(given)? + 1);
        let last = taker.jobs.len().checked_sub(taken)?;
        let to = match dice.below(4) {
            3 => dice.below(last + 1),
            offset => (taker.place_at(giver.time_at(from)) + offset)
                .saturating_sub(1)
                .min(last),
        };

        let (leaving, coming) = (&giver.jobs[from..from + given], &taker.jobs[to..to + taken]);
        let splice = |keep: usize, length: usize, jobs| Splice {
            keep,
            middle: [jobs, &[], &[]],
            resume: keep + length,
        };
        (taker.can_do(leaving) && giver.can_do(coming))
            .then(|| [splice(from, given, coming), splice(to, taken, leaving)])
    }
}

impl QueueAnnealing<'_> {
    pub fn run(
        &self,
        start: &Schedule,
        trace: &mut Vec<Improvement>,
        random: &mut Random,
    ) -> Result<Schedule, Halt> {
        let mut best = start.orders(self.instance).into_owned();
        let mut queues = self.queues(&best);
        let mut least = queues.cost();
        let unit = self.objective.in_units(self.instance.scales(), 1);
        trace.push(Improvement::new(0, least * unit));

        let harms =
            (0..PROBES).map(|_| queues.try_move(Dice(random.random()), f64::INFINITY, true));
        let mut harms: Vec<f64> = harms
            .map(f64::abs)
            .filter(|harm| harm.is_normal())
            .collect();
        harms.sort_by(f64::total_cmp);
        let first_temperature = FIRST_HEAT * harms.get(harms.len() / 2).unwrap_or(&0.0);
        let quantile = |index: usize| -libm::log((index as f64 + 0.5) / ALLOWANCES as f64);
        let allowances: Vec<f64> = (0..ALLOWANCES).map(quantile).collect();

        let stages = self.moves().div_ceil(MOVES_PER_STAGE);
        let settled = (ROUND_MOVES_PER_PAIR * self.instance.n().pow(2)).div_ceil(MOVES_PER_STAGE);
        let round = stages.div_ceil(stages.div_ceil(settled));
        let cooling = libm::pow(LAST_HARMFUL_SHARE / FIRST_HARMFUL_SHARE, 1.0 / round as f64);
        let mut temperature = first_temperature;
        let mut wanted_share = FIRST_HARMFUL_SHARE;

        for stage in 0..stages {
            if least <= self.floor {
                break;
            }
            self.stop.check()?;
            wanted_share = if stage % round == 0 {
                FIRST_HARMFUL_SHARE
            } else {
                wanted_share * cooling
            };

            let before = least;
            let mut harmful = 0;
            for _ in 0..MOVES_PER_STAGE {
                let mut dice = Dice(random.random());
                let allowed = temperature * allowances[dice.below(ALLOWANCES)];
                let harm = queues.try_move(dice, allowed, false);
                harmful += u32::from(0.0 < harm && harm <= allowed);
                let may_have_gained =
                    harm < 0.0 || (harm <= allowed && queues.typical_end.is_some());
                if may_have_gained && queues.cost() < least {
                    least = queues.cost();
                    for (order, queue) in best.iter_mut().zip(&queues.machines) {
                        order.clone_from(&queue.jobs);
                    }
                }
            }
            let shortfall = wanted_share * MOVES_PER_STAGE as f64 - f64::from(harmful);
            temperature =
                (temperature * libm::exp(STEERING * shortfall)).min(first_temperature / FIRST_HEAT);
            if least < before {
                trace.push(Improvement::new(
                    (stage + 1) * MOVES_PER_STAGE,
                    least * unit,
                ));
            }
        }
        Ok(Schedule::from_orders(self.instance, best))
    }

    fn moves(&self) -> usize {
        let n = self.instance.n() as f64;
        let slowness = (n / self.instance.machines() as f64 / SHORT_QUEUE).max(1.0);
        (self.effort * (MOVES_PER_PAIR * n * n).min(MOST_MOVES / slowness)).ceil() as usize
    }

    fn queues(&self, orders: &[Vec<usize>]) -> Queues<'_> {
        let queue = |(machine, order): (usize, &Vec<usize>)| {
            let mut queue =
                MachineQueue::new(self.instance, self.scenario, self.objective, machine);
            queue.replace(0, 0, order);
            queue
        };
        let machines: Vec<MachineQueue<'_>> = orders.iter().enumerate().map(queue).collect();
        let end = machines.iter().map(MachineQueue::end).max().unwrap_or(1);
        Queues {
            machines,
            typical_end: (!self.objective.is_sum()).then_some(end as f64),
            longest_block: if self.instance.has_setups() {
                LONGEST_BLOCK
            } else {
                1
            },
        }
    }
}
