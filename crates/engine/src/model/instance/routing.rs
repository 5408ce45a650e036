//! The steps of all the jobs, and the machines that can do them, in flat lists.

use std::ops::Range;

use super::data::{InstanceData, MachineTime};
use super::shop::Shop;

/// A step on one of the machines that can do it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operation {
    pub machine: u32,
    /// The index of the operation's duration in a scenario. Identical parallel machines share one slot, so their
    /// draws take no more room than one machine's.
    pub slot: u32,
}

/// The steps of every job and their eligible machines. Steps are numbered from 0, job after job.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Routing {
    /// The index of each job's first step. Like the next two lists of offsets, it ends with the total count.
    first_steps: Vec<u32>,
    first_operations: Vec<u32>,
    first_slots: Vec<u32>,
    jobs: Vec<u32>,
    operations: Vec<Operation>,
}

impl Routing {
    /// Builds the routing, and returns it with each slot's duration. A step's slots are sorted by duration, and its
    /// operations by machine.
    pub(super) fn new(data: &InstanceData<i64>) -> (Self, Vec<i64>) {
        let mut routing = Self {
            first_steps: vec![0],
            first_operations: vec![0],
            first_slots: vec![0],
            jobs: Vec::new(),
            operations: Vec::new(),
        };
        let mut durations = Vec::new();
        let is_even = |step: &[MachineTime<i64>]| step.iter().all(|choice| choice.p == step[0].p);
        let are_identical = data.shop == Shop::Parallel && data.steps().all(is_even);

        for (job, index) in data.jobs.iter().zip(0..) {
            for step in &job.steps {
                routing.jobs.push(index);
                routing.add_operations(step, are_identical, &mut durations);
            }
            routing.first_steps.push(routing.jobs.len() as u32);
        }
        (routing, durations)
    }

    fn add_operations(
        &mut self,
        choices: &[MachineTime<i64>],
        shares_slot: bool,
        durations: &mut Vec<i64>,
    ) {
        let mut by_speed = choices.to_vec();
        by_speed.sort_unstable_by_key(|choice| (choice.p, choice.machine));

        let first = self.operations.len();
        for (place, choice) in by_speed.into_iter().enumerate() {
            if place == 0 || !shares_slot {
                durations.push(choice.p);
            }
            self.operations.push(Operation {
                machine: choice.machine as u32,
                slot: durations.len() as u32 - 1,
            });
        }
        self.operations[first..].sort_unstable_by_key(|operation| operation.machine);
        self.first_operations.push(self.operations.len() as u32);
        self.first_slots.push(durations.len() as u32);
    }

    pub fn step_count(&self) -> usize {
        self.jobs.len()
    }

    #[inline]
    pub fn steps_of(&self, job: usize) -> Range<usize> {
        self.first_steps[job] as usize..self.first_steps[job + 1] as usize
    }

    #[inline]
    pub fn job_of(&self, step: usize) -> usize {
        self.jobs[step] as usize
    }

    /// Returns the index of the step within its job.
    pub fn place_in_job(&self, step: usize) -> usize {
        step - self.steps_of(self.job_of(step)).start
    }

    #[inline]
    pub fn operations(&self, step: usize) -> &[Operation] {
        &self.operations
            [self.first_operations[step] as usize..self.first_operations[step + 1] as usize]
    }

    /// Returns the index of a step's operation on this machine, among all the operations of the instance.
    #[inline]
    pub fn operation_index(&self, step: usize, machine: usize) -> usize {
        let earlier = self
            .operations(step)
            .partition_point(|it| (it.machine as usize) < machine);
        self.first_operations[step] as usize + earlier
    }

    /// Returns the range of a step's duration slots. The first holds the shortest nominal duration.
    #[inline]
    pub fn slots(&self, step: usize) -> Range<usize> {
        self.first_slots[step] as usize..self.first_slots[step + 1] as usize
    }

    /// Returns the slot of the step's duration on this machine, or `None` if the machine cannot do the step.
    #[inline]
    pub fn slot_on(&self, step: usize, machine: usize) -> Option<usize> {
        let operations = self.operations(step);
        let found = operations.binary_search_by_key(&(machine as u32), |it| it.machine);
        found.ok().map(|index| operations[index].slot as usize)
    }
}
