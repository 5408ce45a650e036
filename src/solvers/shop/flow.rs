//! The makespan of a flow shop with no release dates, set-ups or outages: Taillard's way to try
//! every insertion of a job at once, and the iterated greedy search of Ruiz and Stützle.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::arrangement::below;
use super::flow_lanes::{Reinserter, reinserter};
use crate::model::{Halt, Instance, Objective, Random, Scenario, Sequence, Shop, Stop};
use crate::solvers::solution::Improvement;

/// Each round takes out so many jobs, and accepts harm at a temperature of this share of the mean
/// duration. Both are the values that Ruiz and Stützle calibrated.
const REMOVED_JOBS: usize = 4;
const TEMPERATURE: f64 = 0.04;

pub(crate) struct FlowLine<'a> {
    machines: usize,
    /// Job j's duration on machine i is at j·m + i.
    durations: &'a [i64],
    /// Row k holds when each machine ends the first k jobs, and how long it is from each machine's
    /// start of the job at k to the end.
    heads: Vec<i64>,
    tails: Vec<i64>,
    insertions: usize,
}

impl<'a> FlowLine<'a> {
    /// `None` for any other problem.
    pub fn of(instance: &Instance, objective: Objective, scenario: &'a Scenario) -> Option<Self> {
        let is_plain = instance.shop() == Shop::Flow
            && objective == Objective::Makespan
            && !instance.has_releases()
            && !instance.has_setups()
            && scenario.outages.is_none();
        let cells = (instance.n() + 1) * instance.machines();
        is_plain.then(|| Self {
            machines: instance.machines(),
            durations: &scenario.durations,
            heads: vec![0; cells],
            tails: vec![0; cells],
            insertions: 0,
        })
    }

    /// Puts the job at the first of its best places, and returns the makespan.
    pub fn insert(&mut self, order: &mut Vec<usize>, job: usize) -> i64 {
        let m = self.machines;
        let durations = |job: usize| &self.durations[job * m..][..m];
        self.insertions += 1;

        for (place, &other) in order.iter().enumerate() {
            let (before, after) = self.heads[place * m..].split_at_mut(m);
            let mut end = 0;
            for ((after, before), p) in after.iter_mut().zip(&*before).zip(durations(other)) {
                end = end.max(*before) + p;
                *after = end;
            }
        }
        self.tails[order.len() * m..][..m].fill(0);
        for (place, &other) in order.iter().enumerate().rev() {
            let (own, later) = self.tails[place * m..][..2 * m].split_at_mut(m);
            let mut rest = 0;
            for ((own, later), p) in own.iter_mut().zip(&*later).zip(durations(other)).rev() {
                rest = rest.max(*later) + p;
                *own = rest;
            }
        }

        let rows = self.heads.chunks(m).zip(self.tails.chunks(m));
        let makespans = rows.take(order.len() + 1).map(|(heads, tails)| {
            let mut end = 0;
            let mut makespan = 0;
            for ((head, tail), p) in heads.iter().zip(tails).zip(durations(job)) {
                end = end.max(*head) + p;
                makespan = makespan.max(end + tail);
            }
            makespan
        });
        let (makespan, place) = makespans.zip(0..).min().unwrap_or_default();
        order.insert(place, job);
        makespan
    }
}

pub(super) struct IteratedGreedy<'a> {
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
