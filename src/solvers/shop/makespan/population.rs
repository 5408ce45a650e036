//! A few good schedules. Each new tabu search starts midway between two of them, where it keeps all
//! that they agree on.

use std::ops::Range;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::graph::{Snapshot, StepGraph};
use super::tabu::PathSearch;
use crate::model::{Evaluator, Halt, Instance, Objective, Random, Scenario, Schedule, Shop, Stop};
use crate::solvers::shop::general::arrangement::below;
use crate::solvers::solution::Improvement;

/// A budget of a second is too short for more members to pay.
const MEMBERS: usize = 6;
/// A search gives up after this share of the budget without a gain, but not before so many
/// iterations for each step.
const PATIENCE_DIVISOR: usize = 150;
const LEAST_PATIENCE_PER_STEP: usize = 3;
/// A first member starts this far from another one towards a random schedule, so that they differ.
const RANDOM_SHARE: f64 = 0.8;
/// A start that is nearer to one member than this would only be led back to it.
const MIDWAY: Range<f64> = 0.3..0.7;

pub(crate) struct Relinking<'a> {
    pub instance: &'a Instance,
    pub scenario: &'a Scenario,
    /// The search ends after this many iterations, or if it reaches the floor.
    pub iterations: usize,
    pub floor: i64,
    pub stop: &'a Stop,
}

pub(crate) fn serves(instance: &Instance, objective: Objective, scenario: &Scenario) -> bool {
    matches!(instance.shop(), Shop::Job | Shop::Flexible)
        && objective == Objective::Makespan
        && !instance.has_setups()
        && scenario.outages.is_none()
}

impl Relinking<'_> {
    pub fn run(
        &self,
        start: &Schedule,
        trace: &mut Vec<Improvement>,
        random: &mut Random,
    ) -> Result<Schedule, Halt> {
        let instance = self.instance;
        let unit = Objective::Makespan.in_units(instance.scales(), 1);
        let mut search = PathSearch::new(StepGraph::new(instance, self.scenario), self.stop);
        let mut best = self.snapshot_of(start);
        search.graph.load(&best.order, &best.machines);
        best.makespan = search.graph.makespan;
        trace.push(Improvement::new(0, best.makespan as f64 * unit));

        let patience =
            (self.iterations / PATIENCE_DIVISOR).max(LEAST_PATIENCE_PER_STEP * best.order.len());
        let mut members: Vec<Snapshot> = Vec::new();
        loop {
            let found = search.run(patience, self.iterations, self.floor, random)?;
            if found.makespan < best.makespan {
                best = found.clone();
                trace.push(Improvement::new(
                    search.iterations,
                    best.makespan as f64 * unit,
                ));
            }
            if search.iterations >= self.iterations || best.makespan <= self.floor {
                return Ok(self.schedule_of(&best));
            }
            admit(&mut members, found);

            let one = below(members.len(), random);
            let next = if members.len() < MEMBERS {
                blend(
                    &members[one],
                    &self.random_snapshot(random),
                    RANDOM_SHARE,
                    random,
                )
            } else {
                let other = (one + 1 + below(members.len() - 1, random)) % members.len();
                blend(
                    &members[one],
                    &members[other],
                    random.random_range(MIDWAY),
                    random,
                )
            };
            search.graph.load(&next.order, &next.machines);
        }
    }

    fn snapshot_of(&self, schedule: &Schedule) -> Snapshot {
        let evaluator = Evaluator::new(self.instance, schedule);
        let mut machines = vec![0; evaluator.steps().len()];
        for placed in evaluator.steps() {
            machines[placed.step as usize] = placed.machine;
        }
        let mut timed: Vec<_> = evaluator
            .steps()
            .iter()
            .zip(evaluator.planned_starts())
            .collect();
        timed.sort_by_key(|&(_, start)| start);
        Snapshot {
            order: timed.iter().map(|(placed, _)| placed.step).collect(),
            machines,
            makespan: i64::MAX,
        }
    }

    fn schedule_of(&self, snapshot: &Snapshot) -> Schedule {
        let mut orders = vec![Vec::new(); self.instance.machines()];
        for &step in &snapshot.order {
            orders[snapshot.machines[step as usize] as usize].push(step as usize);
        }
        Schedule::from_orders(self.instance, orders)
    }

    /// Each step takes the faster of two random machines.
    fn random_snapshot(&self, random: &mut Random) -> Snapshot {
        let routing = self.instance.routing();
        let steps = 0..routing.step_count();
        let mut turns: Vec<usize> = steps.clone().map(|step| routing.job_of(step)).collect();
        turns.shuffle(random);
        let mut left: Vec<_> = (0..self.instance.n())
            .map(|job| routing.steps_of(job))
            .collect();

        let machine = |step: usize| {
            let two = [(); 2].map(|()| routing.operations(step).choose(random));
            let faster = two.into_iter().flatten().min_by_key(|it| it.slot);
            faster.map_or(0, |operation| operation.machine)
        };
        Snapshot {
            machines: steps.map(machine).collect(),
            order: turns
                .into_iter()
                .filter_map(|job| left[job].next())
                .map(|step| step as u32)
                .collect(),
            makespan: i64::MAX,
        }
    }
}

/// A schedule replaces a member of the same makespan, which is likely its twin, or else the worst.
fn admit(members: &mut Vec<Snapshot>, found: Snapshot) {
    if let Some(twin) = members
        .iter_mut()
        .find(|member| member.makespan == found.makespan)
    {
        *twin = found;
        return;
    }
    members.push(found);
    members.sort_by_key(|member| member.makespan);
    members.truncate(MEMBERS);
}

/// Orders the steps by a weighted mean of their two ranks. `share` is the weight of `other`, and
/// the chance that a step takes its machine from there.
fn blend(one: &Snapshot, other: &Snapshot, share: f64, random: &mut Random) -> Snapshot {
    let mut keys = vec![0.0; one.order.len()];
    for (parent, weight) in [(one, 1.0 - share), (other, share)] {
        for (rank, &step) in parent.order.iter().enumerate() {
            keys[step as usize] += weight * rank as f64;
        }
    }
    let mut order = one.order.clone();
    order.sort_by(|&a, &b| keys[a as usize].total_cmp(&keys[b as usize]));

    let pairs = one.machines.iter().zip(&other.machines);
    let machines = pairs.map(|(&own, &theirs)| {
        if random.random_bool(share) {
            theirs
        } else {
            own
        }
    });
    Snapshot {
        order,
        machines: machines.collect(),
        makespan: i64::MAX,
    }
}
