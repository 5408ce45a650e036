//! A compact copy of a schedule: its steps in topological order, and the machine of each.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use crate::model::{Evaluator, Instance, Schedule};
use crate::solvers::shop::task::FastRandom;
use crate::sort;

#[derive(Clone)]
pub(super) struct Snapshot {
    /// The steps in topological order.
    pub order: Vec<u32>,
    pub machines: Vec<u32>,
    /// The schedule's makespan, or `i64::MAX` if it has not been computed.
    pub makespan: i64,
}

impl Snapshot {
    pub fn of(instance: &Instance, schedule: &Schedule) -> Self {
        let steps = Evaluator::new(instance, schedule).steps_by_start();
        let mut machines = vec![0; steps.len()];
        for placed in &steps {
            machines[placed.step as usize] = placed.machine;
        }
        Self {
            order: steps.iter().map(|placed| placed.step).collect(),
            machines,
            makespan: i64::MAX,
        }
    }

    /// Returns a random schedule, in which each step takes the faster of two random eligible machines.
    pub fn random(instance: &Instance, random: &mut FastRandom) -> Self {
        let routing = instance.routing();
        let steps = 0..routing.step_count();
        let mut turns: Vec<usize> = steps.clone().map(|step| routing.job_of(step)).collect();
        turns.shuffle(random);
        let mut left: Vec<_> = (0..instance.n()).map(|job| routing.steps_of(job)).collect();
        let order = turns.into_iter().filter_map(|job| left[job].next());

        let machine = |step: usize| {
            let two = [(); 2].map(|()| routing.operations(step).choose(random));
            let faster = two.into_iter().flatten().min_by_key(|it| it.slot);
            faster.map_or(0, |operation| operation.machine)
        };
        Self {
            order: order.map(|step| step as u32).collect(),
            machines: steps.map(machine).collect(),
            makespan: i64::MAX,
        }
    }

    pub fn schedule(&self, instance: &Instance) -> Schedule {
        let mut orders = vec![Vec::new(); instance.machines()];
        for &step in &self.order {
            orders[self.machines[step as usize] as usize].push(step as usize);
        }
        Schedule::from_orders(instance, orders)
    }

    /// Returns a schedule between two others, with the steps ordered by the weighted mean of their two ranks.
    /// `share` is the weight of `other`, and the probability that a step takes its machine from `other`.
    pub fn blend(&self, other: &Self, share: f64, random: &mut FastRandom) -> Self {
        let mut keys = vec![0.0; self.order.len()];
        for (parent, weight) in [(self, 1.0 - share), (other, share)] {
            for (rank, &step) in parent.order.iter().enumerate() {
                keys[step as usize] += weight * rank as f64;
            }
        }
        let mut order = self.order.clone();
        sort::by_float(&mut order, |step| keys[step as usize]);

        let choose = |(&own, &theirs)| match random.random_bool(share) {
            true => theirs,
            false => own,
        };
        Self {
            order,
            machines: self
                .machines
                .iter()
                .zip(&other.machines)
                .map(choose)
                .collect(),
            makespan: i64::MAX,
        }
    }
}
