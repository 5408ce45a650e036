//! Random moves within and between the machines' queues: swaps, and moves of short blocks.

use super::queue::{MachineQueue, QueueTotals, Splice};
use crate::model::Objective;
use crate::solvers::shop::task::SearchTask;

/// The maximum number of adjacent jobs that move together, and so keep their short set-ups.
const LONGEST_BLOCK: usize = 8;
/// The fraction below the best makespan from which a machine's finish time is penalised quadratically. `STEEPNESS`
/// is the penalty's slope at the best makespan.
const MARGIN: f64 = 0.3;
const STEEPNESS: f64 = 4.0;
/// The work counted for drawing and estimating one move, in job evaluations.
const WORK_PER_MOVE: usize = 18;

/// A 128-bit random value, from which several small random numbers are taken.
pub(super) struct RandomBits(pub u128);

impl RandomBits {
    const BITS: u32 = 16;

    #[inline(always)]
    pub fn below(&mut self, count: usize) -> usize {
        let bits = self.0 as u16;
        self.0 >>= Self::BITS;
        (usize::from(bits) * count) >> Self::BITS
    }

    /// Returns a random number from 1 to `most`, roughly uniform on a logarithmic scale.
    #[inline(always)]
    fn length(&mut self, most: usize) -> usize {
        let scale = self.below(most.ilog2() as usize + 2);
        1 + self.below((1 << scale).min(most))
    }
}

/// The condition under which a move is applied.
#[derive(Clone, Copy)]
pub(super) enum Acceptance {
    /// Apply the move if it raises the cost by at most this much.
    UpTo(f64),
    /// Never apply the move, and only measure its change in cost.
    Probe,
}

impl Acceptance {
    #[inline(always)]
    fn most(self) -> f64 {
        match self {
            Self::UpTo(delta) => delta,
            Self::Probe => f64::INFINITY,
        }
    }

    #[inline(always)]
    fn admits(self, delta: f64) -> bool {
        matches!(self, Self::UpTo(most) if delta <= most)
    }
}

pub(super) struct Queues<'a> {
    pub machines: Vec<MachineQueue<'a>>,
    /// The best makespan so far, or `None` if the objective is a sum.
    least_makespan: Option<f64>,
    longest_block: usize,
    /// Whether [`MachineQueue::estimate`] gives a valid lower bound for this problem.
    can_estimate: bool,
    middles: [Vec<usize>; 2],
    pub work: usize,
}

impl<'a> Queues<'a> {
    pub fn new(task: &SearchTask<'a>, orders: &[Vec<usize>]) -> Self {
        let queue = |(machine, order): (usize, &Vec<usize>)| {
            let mut queue =
                MachineQueue::new(task.instance, task.scenario, task.objective, machine);
            queue.replace(0..0, order);
            queue
        };
        let machines: Vec<MachineQueue<'_>> = orders.iter().enumerate().map(queue).collect();
        let end = machines.iter().map(MachineQueue::end).max().unwrap_or(1);

        Self {
            machines,
            least_makespan: (!task.objective.is_sum()).then_some(end as f64),
            longest_block: if task.instance.has_setups() {
                LONGEST_BLOCK
            } else {
                1
            },
            can_estimate: task.objective != Objective::Late && !task.instance.has_releases(),
            middles: Default::default(),
            work: 0,
        }
    }

    pub fn cost(&self) -> f64 {
        let queues = self.machines.iter();
        match self.least_makespan {
            Some(_) => queues.map(MachineQueue::end).max().unwrap_or(0) as f64,
            None => queues.map(MachineQueue::cost).sum(),
        }
    }

    /// Records a new best cost, relative to which the makespan's penalty is computed.
    pub fn set_best_cost(&mut self, cost: f64) {
        self.least_makespan = self.least_makespan.and(Some(cost));
    }

    /// Returns the change in the search's objective if this machine had the given totals.
    #[inline(always)]
    fn delta_of(&self, machine: usize, totals: QueueTotals) -> f64 {
        let queue = &self.machines[machine];
        let Some(least) = self.least_makespan else {
            return totals.cost - queue.cost();
        };

        let margin = MARGIN * least;
        let curvature = STEEPNESS / (2.0 * margin);
        let guide = |end: i64| {
            let excess = (end as f64 - (least - margin)).max(0.0);
            end as f64 + curvature * excess * excess
        };
        guide(totals.end) - guide(queue.end())
    }

    /// Returns a lower bound on the change in the objective from a splice.
    #[inline(always)]
    fn least_delta<const RUNS: usize>(&self, machine: usize, splice: &Splice<'_, RUNS>) -> f64 {
        match self.can_estimate {
            true => self.delta_of(machine, self.machines[machine].estimate(splice)),
            false => f64::NEG_INFINITY,
        }
    }

    /// Returns the change in the objective from a splice, or infinity if it is sure to exceed `most`.
    #[inline(always)]
    fn delta<const RUNS: usize>(
        &self,
        machine: usize,
        splice: &Splice<'_, RUNS>,
        most: f64,
    ) -> f64 {
        let queue = &self.machines[machine];
        let limit = match self.least_makespan {
            Some(_) => f64::INFINITY,
            None => queue.cost() + most,
        };
        let found = queue.try_splice(splice, limit);
        found.map_or(f64::INFINITY, |totals| self.delta_of(machine, totals))
    }

    /// Tries a random move, and returns its change in the objective, which may be infinite if it is rejected.
    #[inline(always)]
    pub fn try_move(&mut self, mut bits: RandomBits, acceptance: Acceptance) -> f64 {
        self.work += WORK_PER_MOVE;
        let count = self.machines.len();
        let one = bits.below(count);
        let other = bits.below(count);
        match one == other {
            true => self.try_within(one, bits, acceptance),
            false => self.try_between([one, other], bits, acceptance),
        }
    }

    /// Tries to swap two jobs of a queue, or to move a block forwards or backwards.
    #[inline(always)]
    fn try_within(&mut self, machine: usize, mut bits: RandomBits, acceptance: Acceptance) -> f64 {
        /// The reciprocal of the probability that a move is a swap.
        const KINDS: usize = 4;

        let count = self.machines[machine].jobs.len();
        if count < 2 {
            return f64::INFINITY;
        }
        let length = 1 + bits.length(count - 1);
        let keep = bits.below(count - length + 1);
        let resume = keep + length;
        let kind = bits.below(2 * KINDS);

        if kind.is_multiple_of(KINDS) && length > 2 {
            let runs = [resume - 1..resume, keep + 1..resume - 1, keep..keep + 1];
            let swap = Splice {
                keep,
                incoming: &[],
                runs,
                resume,
            };
            return self.try_splice(machine, &swap, acceptance);
        }
        let block = 1 + bits.below(self.longest_block.min(length - 1));
        let cut = if kind < KINDS {
            keep + block
        } else {
            resume - block
        };
        let runs = [cut..resume, keep..cut];
        self.try_splice(
            machine,
            &Splice {
                keep,
                incoming: &[],
                runs,
                resume,
            },
            acceptance,
        )
    }

    #[inline(always)]
    fn try_splice<const RUNS: usize>(
        &mut self,
        machine: usize,
        splice: &Splice<'_, RUNS>,
        acceptance: Acceptance,
    ) -> f64 {
        if self.least_delta(machine, splice) > acceptance.most() {
            return f64::INFINITY;
        }
        let length = self.machines[machine].jobs.len() - splice.keep;
        self.work += length;
        let delta = self.delta(machine, splice, acceptance.most());

        if acceptance.admits(delta) {
            self.work += 2 * length + WORK_PER_MOVE;
            let queue = &mut self.machines[machine];
            queue.middle_of(splice, &mut self.middles[0]);
            queue.replace(splice.keep..splice.resume, &self.middles[0]);
        }
        delta
    }

    /// Tries to exchange jobs between two machines, usually ones that run at about the same time.
    #[inline(always)]
    fn try_between(
        &mut self,
        machines: [usize; 2],
        mut bits: RandomBits,
        acceptance: Acceptance,
    ) -> f64 {
        let Some(splices) = trade(
            machines.map(|it| &self.machines[it]),
            self.least_makespan.is_none(),
            &mut bits,
        ) else {
            return f64::INFINITY;
        };
        let most = acceptance.most();
        let least = [0, 1].map(|side| self.least_delta(machines[side], &splices[side]));
        self.work += WORK_PER_MOVE + splices[0].incoming.len() + splices[1].incoming.len();
        if least[0] + least[1] > most {
            return f64::INFINITY;
        }

        let length = |side: usize| self.machines[machines[side]].jobs.len() - splices[side].keep;
        let length = length(0) + length(1);
        self.work += length;
        let first = self.delta(machines[0], &splices[0], most - least[1]);
        if first + least[1] > most {
            return f64::INFINITY;
        }
        let delta = first + self.delta(machines[1], &splices[1], most - first);

        if acceptance.admits(delta) {
            self.work += 2 * length + WORK_PER_MOVE;
            for (middle, splice) in self.middles.iter_mut().zip(&splices) {
                middle.clear();
                middle.extend_from_slice(splice.incoming);
            }
            let places = splices.map(|splice| splice.keep..splice.resume);
            for (side, places) in places.into_iter().enumerate() {
                self.machines[machines[side]].replace(places, &self.middles[side]);
            }
        }
        delta
    }
}

/// A kind of exchange of jobs between two machines.
#[derive(Clone, Copy)]
enum Trade {
    /// Exchanges these numbers of adjacent jobs, from the first machine and from the second.
    Jobs([usize; 2]),
    /// Exchanges a few adjacent jobs for those that run over about the same period.
    Spans,
    /// Exchanges all the jobs from some time on.
    Rests,
}

/// The kinds of exchange, each repeated in proportion to its probability.
const TRADES: [Trade; 12] = [
    Trade::Jobs([1, 0]),
    Trade::Jobs([1, 0]),
    Trade::Jobs([1, 1]),
    Trade::Jobs([1, 1]),
    Trade::Jobs([1, 1]),
    Trade::Jobs([2, 0]),
    Trade::Jobs([2, 1]),
    Trade::Jobs([2, 2]),
    Trade::Spans,
    Trade::Spans,
    Trade::Rests,
    Trade::Rests,
];
const LONGEST_SPAN: usize = 6;
/// The number of positions around a job's current time at which it may be inserted on another machine.
const NEAR_PLACES: usize = 3;

/// Draws a random exchange between two queues, if it is feasible. With `keeps_time`, jobs mostly keep their times.
#[inline(always)]
fn trade<'q>(
    [giver, taker]: [&'q MachineQueue<'_>; 2],
    keeps_time: bool,
    bits: &mut RandomBits,
) -> Option<[Splice<'q, 0>; 2]> {
    let kind = TRADES[bits.below(TRADES.len())];
    let [given, taken] = match kind {
        Trade::Jobs(counts) => counts,
        Trade::Spans => [2 + bits.below(LONGEST_SPAN - 1), 0],
        Trade::Rests => [0, 0],
    };
    let from = bits.below(giver.jobs.len().checked_sub(given)? + 1);
    let last = taker.jobs.len().checked_sub(taken)?;
    let same_time = |place: usize| taker.place_at(giver.time_at(place));

    let offset = bits.below(NEAR_PLACES + 1);
    let is_near = offset < NEAR_PLACES && (keeps_time || !matches!(kind, Trade::Jobs(_)));
    let to = match is_near {
        true => (same_time(from) + offset).saturating_sub(1).min(last),
        false => bits.below(last + 1),
    };
    let [given, taken] = match kind {
        Trade::Jobs(counts) => counts,
        Trade::Spans => [
            given,
            (same_time(from + given) + bits.below(2)).clamp(to, last) - to,
        ],
        Trade::Rests => [giver.jobs.len() - from, last - to],
    };

    let leaving = &giver.jobs[from..from + given];
    let coming = &taker.jobs[to..to + taken];
    let splice = |keep: usize, length: usize, incoming| Splice {
        keep,
        incoming,
        runs: [],
        resume: keep + length,
    };
    (taker.can_do(leaving) && giver.can_do(coming))
        .then(|| [splice(from, given, coming), splice(to, taken, leaving)])
}
