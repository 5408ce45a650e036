//! A schedule as one topologically sorted list, with random moves that can never create a cycle.

use rand::RngExt;

use crate::model::{Evaluator, Instance, Operation, Schedule};
use crate::solvers::shop::task::{FastRandom, below, nearby};

/// The maximum number of adjacent jobs that move together, and so keep their short set-ups.
const LONGEST_BLOCK: usize = 4;
/// The probability that a moving step passes one more step on its machine, which keeps most moves short.
const CHANCE_TO_GO_ON: f64 = 0.5;
/// The probability that a moving step with several eligible machines changes its machine.
const CHANCE_OF_OTHER_MACHINE: f64 = 0.4;

#[derive(Clone)]
pub struct Arrangement {
    /// The jobs in order if the schedule is a permutation, and otherwise the steps in topological order.
    pub order: Vec<usize>,
    /// The machine chosen for each step, or empty if the schedule is a permutation.
    pub operations: Vec<Operation>,
}

/// Scratch buffers that moves reuse to avoid allocating.
#[derive(Default)]
pub struct MoveScratch {
    jobs: Vec<bool>,
    machines: Vec<bool>,
    dragged: Vec<usize>,
}

impl Arrangement {
    /// Converts a schedule. Steps are sorted by nominal start, so that neighbours in the list are close in time.
    pub fn new(instance: &Instance, schedule: &Schedule) -> Self {
        if let Some(sequence) = schedule.as_sequence() {
            return Self {
                order: sequence.order().to_vec(),
                operations: Vec::new(),
            };
        }
        Self::of_steps(instance, schedule)
    }

    /// Converts a schedule to a list of steps, even if it is a permutation of jobs.
    pub fn of_steps(instance: &Instance, schedule: &Schedule) -> Self {
        let steps = Evaluator::new(instance, schedule).steps_by_start();
        let mut operations = vec![instance.routing().operations(0)[0]; steps.len()];
        for placed in &steps {
            operations[placed.step as usize] = Operation {
                machine: placed.machine,
                slot: placed.slot,
            };
        }
        Self {
            order: steps.iter().map(|placed| placed.step as usize).collect(),
            operations,
        }
    }

    pub fn has_machines_of(&self, other: &Self) -> bool {
        self.operations == other.operations
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.order.copy_from_slice(&other.order);
        self.operations.copy_from_slice(&other.operations);
    }

    pub fn load_into(&self, evaluator: &mut Evaluator<'_>) {
        evaluator.clear();
        if self.operations.is_empty() {
            return evaluator.place_jobs(&self.order);
        }
        for &step in &self.order {
            evaluator.place(step, self.operations[step]);
        }
    }

    /// Makes a random move of the entry at `from`.
    pub fn random_move(
        &mut self,
        instance: &Instance,
        from: usize,
        scratch: &mut MoveScratch,
        random: &mut FastRandom,
    ) {
        let has_routes = self.order.len() > instance.n();
        if has_routes {
            self.move_step(instance, from, scratch, random);
        } else {
            self.move_job(instance, from, random);
        }
    }

    /// Swaps the job at `from` with a nearby one, or moves a short block of jobs.
    fn move_job(&mut self, instance: &Instance, from: usize, random: &mut FastRandom) {
        let to = nearby(from, self.order.len(), random);

        if random.random() {
            self.trade_machines(instance, self.order[from], self.order[to]);
            return self.order.swap(from, to);
        }

        if !self.operations.is_empty() {
            self.draw_machine(instance, self.order[from], random);
        }
        let span = &mut self.order[from.min(to)..=from.max(to)];
        let block = match instance.has_setups() {
            true => 1 + below(LONGEST_BLOCK.min(span.len()), random),
            false => 1,
        };
        if from < to {
            span.rotate_left(block);
        } else {
            span.rotate_right(block);
        }
    }

    fn trade_machines(&mut self, instance: &Instance, one: usize, other: usize) {
        let on_machine_of = |step: usize, partner: usize| {
            let machine = self.operations.get(partner)?.machine;
            let slot = instance.routing().slot_on(step, machine as usize)? as u32;
            Some(Operation { machine, slot })
        };
        if let Some(traded) = on_machine_of(one, other).zip(on_machine_of(other, one)) {
            (self.operations[one], self.operations[other]) = traded;
        }
    }

    /// Randomly moves the step to another eligible machine or leaves it, and returns whether it moved.
    fn draw_machine(&mut self, instance: &Instance, step: usize, random: &mut FastRandom) -> bool {
        let choices = instance.routing().operations(step);
        let before = self.operations[step];
        if choices.len() > 1 && random.random_bool(CHANCE_OF_OTHER_MACHINE) {
            let other = choices[below(choices.len() - 1, random)];
            self.operations[step] = if other == before {
                choices[choices.len() - 1]
            } else {
                other
            };
        }
        self.operations[step] != before
    }

    /// Moves a step past a few others of its machine, which may be a new one.
    fn move_step(
        &mut self,
        instance: &Instance,
        from: usize,
        scratch: &mut MoveScratch,
        random: &mut FastRandom,
    ) {
        let step = self.order[from];
        if self.draw_machine(instance, step, random) && !random.random_bool(CHANCE_TO_GO_ON) {
            return;
        }

        // A move to the end is a move to the front of the reversed list.
        let is_reversed: bool = random.random();
        let part = match is_reversed {
            true => &mut self.order[from..],
            false => &mut self.order[..=from],
        };
        if is_reversed {
            part.reverse();
        }

        let machine = self.operations[step].machine;
        let mut to = part.len() - 1;
        let shares_machine = |&other: &usize| self.operations[other].machine == machine;
        while let Some(earlier) = part[..to].iter().rposition(shares_machine) {
            to = earlier;
            if !random.random_bool(CHANCE_TO_GO_ON) {
                break;
            }
        }
        scratch.bring_last_to_front(instance, &self.operations, &mut part[to..]);

        if is_reversed {
            part.reverse();
        }
    }
}

impl MoveScratch {
    /// Moves the last step of `span` to its front, together with all the steps in it that must precede that step.
    fn bring_last_to_front(&mut self, instance: &Instance, on: &[Operation], span: &mut [usize]) {
        self.jobs.clear();
        self.jobs.resize(instance.n(), false);
        self.machines.clear();
        self.machines.resize(instance.machines(), false);
        self.dragged.clear();

        let last = span.len() - 1;
        self.dragged.push(span[last]);
        self.jobs[instance.routing().job_of(span[last])] = true;
        for place in (0..last).rev() {
            let step = span[place];
            let job = instance.routing().job_of(step);
            let machine = on[step].machine as usize;
            if self.jobs[job] || self.machines[machine] {
                self.jobs[job] = true;
                self.machines[machine] = true;
                self.dragged.push(step);
            } else {
                span[place + self.dragged.len()] = step;
            }
        }

        for (place, &step) in span.iter_mut().zip(self.dragged.iter().rev()) {
            *place = step;
        }
    }
}
