//! The constraints that an earlier schedule puts on a replanned one.

use crate::model::{Evaluator, Instance, Operation, Schedule};
use crate::solvers::shop::general::arrangement::Arrangement;

/// A step that stays on its machine, ahead of all steps that are not pinned.
#[derive(Clone, Copy)]
pub struct Pin {
    pub step: usize,
    pub operation: Operation,
}

/// The machine and position that a step had in the earlier schedule.
#[derive(Clone, Copy)]
pub struct EarlierPlace {
    pub machine: u32,
    /// A number that increases with the step's position on its machine.
    pub rank: usize,
}

impl EarlierPlace {
    /// The sentinel machine of a step that can no longer run where it did before.
    pub const LOST_MACHINE: u32 = u32::MAX;
}

#[derive(Clone, Default)]
pub struct Commitments {
    /// The pinned steps in order, each after the earlier steps of its job.
    pub pins: Vec<Pin>,
    /// Each step's place in the earlier schedule, or `None` for a new step. It is empty without an earlier schedule.
    pub places: Vec<Option<EarlierPlace>>,
}

impl Commitments {
    /// Returns the schedule with the pinned steps moved to the front.
    pub fn imposed_on(&self, instance: &Instance, schedule: &Schedule) -> Schedule {
        if self.pins.is_empty() {
            return schedule.clone();
        }
        let mut evaluator = Evaluator::empty(instance);
        self.arrange(instance, schedule).load_into(&mut evaluator);
        evaluator.schedule()
    }

    pub(super) fn arrange(&self, instance: &Instance, schedule: &Schedule) -> Arrangement {
        let mut arrangement = Arrangement::of_steps(instance, schedule);
        let mut is_pinned = vec![false; arrangement.order.len()];
        for pin in &self.pins {
            is_pinned[pin.step] = true;
            arrangement.operations[pin.step] = pin.operation;
        }

        arrangement.order.retain(|&step| !is_pinned[step]);
        arrangement
            .order
            .splice(..0, self.pins.iter().map(|pin| pin.step));
        arrangement
    }

    /// Returns whether each step has changed machine or order since the earlier schedule, marking as few as possible.
    pub fn moved_steps(&self, instance: &Instance, schedule: &Schedule) -> Vec<bool> {
        self.moved_in(instance, &Arrangement::of_steps(instance, schedule))
    }

    /// Marks the steps outside each machine's longest increasing subsequence of earlier ranks, by patience sorting.
    fn moved_in(&self, instance: &Instance, arrangement: &Arrangement) -> Vec<bool> {
        let mut has_moved: Vec<bool> = self.places.iter().map(Option::is_some).collect();
        let mut before = vec![None; self.places.len()];
        // For each machine and length, the rank and the step that end the lowest such run.
        let mut ends: Vec<Vec<(usize, usize)>> = vec![Vec::new(); instance.machines()];

        for &step in &arrangement.order {
            let machine = arrangement.operations[step].machine;
            let Some(place) = self
                .places
                .get(step)
                .copied()
                .flatten()
                .filter(|it| it.machine == machine)
            else {
                continue;
            };

            let own = &mut ends[machine as usize];
            let length = match own.last() {
                Some(&(last, _)) if last > place.rank => {
                    own.partition_point(|&(rank, _)| rank < place.rank)
                }
                _ => own.len(),
            };
            before[step] = length.checked_sub(1).map(|shorter| own[shorter].1);
            match own.get_mut(length) {
                Some(end) => *end = (place.rank, step),
                None => own.push((place.rank, step)),
            }
        }

        for &(_, last) in ends.iter().filter_map(|own| own.last()) {
            for step in std::iter::successors(Some(last), |&step| before[step]) {
                has_moved[step] = false;
            }
        }
        has_moved
    }

    pub(super) fn moved_jobs(&self, instance: &Instance, arrangement: &Arrangement) -> usize {
        if self.places.is_empty() {
            return 0;
        }
        let has_moved = self.moved_in(instance, arrangement);
        let jobs = (0..instance.n()).map(|job| &has_moved[instance.routing().steps_of(job)]);
        jobs.filter(|steps| steps.contains(&true)).count()
    }

    /// Returns the jobs that have a step which the earlier schedule lacks.
    pub fn new_jobs(&self, instance: &Instance) -> Vec<usize> {
        let is_new = |step: usize| self.places.get(step).is_some_and(Option::is_none);
        let jobs = 0..instance.n();
        jobs.filter(|&job| instance.routing().steps_of(job).any(is_new))
            .collect()
    }
}
