//! What a new schedule owes to an earlier one.

use crate::model::{Evaluator, Instance, Operation, Schedule};
use crate::solvers::shop::general::arrangement::Arrangement;

/// A step that stays on its machine, ahead of all steps that are not pinned.
#[derive(Clone, Copy)]
pub struct Pin {
    pub step: usize,
    pub operation: Operation,
}

/// Where the earlier schedule had a step.
#[derive(Clone, Copy)]
pub struct EarlierPlace {
    pub machine: u32,
    /// It rises along the machine.
    pub rank: usize,
}

impl EarlierPlace {
    /// The machine of a step that can no longer run where it did.
    pub const LOST_MACHINE: u32 = u32::MAX;
}

#[derive(Clone, Default)]
pub struct Commitments {
    /// They come in their order, each after the earlier steps of its job.
    pub pins: Vec<Pin>,
    /// There is one for each step, which is `None` for a new one, or there are none at all.
    pub places: Vec<Option<EarlierPlace>>,
}

impl Commitments {
    /// The schedule with the pinned steps brought to the front.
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

    /// Whether each step has moved: to another machine, or past others on its own. As few steps as possible are said to
    /// have passed.
    pub fn moved_steps(&self, instance: &Instance, schedule: &Schedule) -> Vec<bool> {
        self.moved_in(instance, &Arrangement::of_steps(instance, schedule))
    }

    /// Those that keep their order are each machine's longest rising run of ranks, which patience sorting finds.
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

    /// The jobs that have a step which the earlier schedule lacks.
    pub fn new_jobs(&self, instance: &Instance) -> Vec<usize> {
        let is_new = |step: usize| self.places.get(step).is_some_and(Option::is_none);
        let jobs = 0..instance.n();
        jobs.filter(|&job| instance.routing().steps_of(job).any(is_new))
            .collect()
    }
}
