//! An instance as plain lists, the form in which it is read, written and sent to other processes.

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};

use super::job::{Field, NominalJob};
use super::shop::Shop;
use super::single_machine::MAX_JOBS;
use crate::model::numbers::decimal::Decimal;

/// The maximum number of machines in an instance, which lets every job have a machine of its own.
pub const MAX_MACHINES: usize = MAX_JOBS;
pub const MAX_STEPS: usize = 200_000;
/// The maximum number of operations in an instance. An operation is a step on one of its eligible machines.
pub const MAX_OPERATIONS: usize = 2_000_000;
/// The maximum number of set-up times in an instance: enough for 400 jobs on 30 machines, or 2,200 on one.
pub const MAX_SETUPS: usize = 5_000_000;

/// An unvalidated instance. `T` is [`Decimal`] for the user's units, or `i64` for ticks. Indices count from 0.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct InstanceData<T> {
    pub shop: Shop,
    pub machines: usize,
    pub jobs: Vec<JobData<T>>,
    /// The set-up times, as a flattened matrix for each machine, or empty if there are none. A matrix has a column
    /// for each job, a row for starting first, and a row for each preceding job.
    pub setups: Vec<T>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct JobData<T> {
    pub weight: T,
    pub due: Option<T>,
    pub release: T,
    /// The job's steps in order, each as the list of machines that can do it.
    pub steps: Vec<Vec<MachineTime<T>>>,
}

/// A machine that can do a step, and how long it takes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct MachineTime<T> {
    pub machine: usize,
    pub p: T,
}

/// The functions that convert an instance's times, due dates and weights to another number type.
pub(super) struct Conversion<'a, T, U> {
    pub time: &'a dyn Fn(T) -> U,
    pub due: &'a dyn Fn(T) -> U,
    pub weight: &'a dyn Fn(T) -> U,
}

/// Returns the length of the list of set-up times for an instance of this size.
pub fn setup_count(jobs: usize, machines: usize) -> usize {
    machines.saturating_mul(jobs + 1).saturating_mul(jobs)
}

impl<T: Copy> InstanceData<T> {
    pub(super) fn convert<U>(&self, conversion: &Conversion<'_, T, U>) -> InstanceData<U> {
        let choice = |choice: &MachineTime<T>| MachineTime {
            machine: choice.machine,
            p: (conversion.time)(choice.p),
        };
        let step = |step: &Vec<MachineTime<T>>| step.iter().map(choice).collect();
        let job = |job: &JobData<T>| JobData {
            weight: (conversion.weight)(job.weight),
            due: job.due.map(conversion.due),
            release: (conversion.time)(job.release),
            steps: job.steps.iter().map(step).collect(),
        };

        InstanceData {
            shop: self.shop,
            machines: self.machines,
            jobs: self.jobs.iter().map(job).collect(),
            setups: self.setups.iter().copied().map(conversion.time).collect(),
        }
    }

    pub fn steps(&self) -> impl Iterator<Item = &[MachineTime<T>]> {
        self.jobs
            .iter()
            .flat_map(|job| job.steps.iter().map(Vec::as_slice))
    }

    /// Checks that the instance is within the size limits, and that every job's route is valid for the shop.
    pub(super) fn check_shape(&self) -> Result<()> {
        let jobs = self.jobs.len();
        ensure!(
            (1..=MAX_JOBS).contains(&jobs),
            "{jobs} jobs: an instance holds 1 to {MAX_JOBS}"
        );
        ensure!(
            (1..=MAX_MACHINES).contains(&self.machines),
            "{} machines: an instance holds 1 to {MAX_MACHINES}",
            self.machines
        );
        check_size(
            self.steps().count(),
            self.steps().map(<[_]>::len).sum(),
            self.setups.len(),
        )?;
        ensure!(
            self.setups.is_empty() || self.setups.len() == setup_count(jobs, self.machines),
            "the set-ups need, for each of {} machines, {} rows of {jobs}",
            self.machines,
            jobs + 1
        );

        let mut last_seen = vec![None; self.machines];
        for (index, job) in self.jobs.iter().enumerate() {
            self.check_route(index, job, &mut last_seen)
                .with_context(|| format!("job {}", index + 1))?;
        }
        Ok(())
    }

    /// Checks one job's route. `last_seen` holds, for each machine, the last job and step that listed it.
    fn check_route(
        &self,
        index: usize,
        job: &JobData<T>,
        last_seen: &mut [Option<(usize, usize)>],
    ) -> Result<()> {
        ensure!(!job.steps.is_empty(), "it has no steps; give it one");
        for (step, choices) in job.steps.iter().enumerate() {
            let number = step + 1;
            ensure!(
                !choices.is_empty(),
                "step {number} has no machine; give it one"
            );
            for choice in choices {
                let Some(seen) = last_seen.get_mut(choice.machine) else {
                    bail!(
                        "step {number} is on machine {}, but there are only {}",
                        choice.machine.saturating_add(1),
                        self.machines
                    );
                };
                ensure!(
                    seen.replace((index, step)) != Some((index, step)),
                    "step {number} lists machine {} twice; keep one",
                    choice.machine + 1
                );
            }
        }

        let demand = match self.shop {
            Shop::Single => "one step, and there is one machine",
            Shop::Parallel => "one step",
            Shop::Flow => "a step on each machine, in the machines' order",
            Shop::Job => "one machine for each step",
            Shop::Flexible => "any route",
        };
        ensure!(
            job.fits(self.shop, self.machines),
            "in a {} shop each job has {demand}; name another shop, such as flexible",
            self.shop
        );
        Ok(())
    }
}

/// Checks that the numbers of steps, operations and set-ups are within an instance's limits.
pub fn check_size(steps: usize, operations: usize, setups: usize) -> Result<()> {
    for (count, limit, what) in [
        (steps, MAX_STEPS, "steps"),
        (operations, MAX_OPERATIONS, "pairs of a step and a machine"),
        (setups, MAX_SETUPS, "set-ups"),
    ] {
        ensure!(
            count <= limit,
            "an instance would have {count} {what}, and the limit is {limit}; use fewer jobs or \
             machines"
        );
    }
    Ok(())
}

impl<T> JobData<T> {
    /// Returns whether this job's route is valid in the given kind of shop.
    pub fn fits(&self, shop: Shop, machines: usize) -> bool {
        let is_fixed = self.steps.iter().all(|step| step.len() == 1);
        let in_turn = |(index, step): (usize, &Vec<MachineTime<T>>)| step[0].machine == index;

        match shop {
            Shop::Single => self.steps.len() == 1 && machines == 1,
            Shop::Parallel => self.steps.len() == 1,
            Shop::Flow => {
                is_fixed
                    && self.steps.len() == machines
                    && self.steps.iter().enumerate().all(in_turn)
            }
            Shop::Job => is_fixed,
            Shop::Flexible => true,
        }
    }
}

impl InstanceData<Decimal> {
    /// Creates a one-machine instance with no release dates or set-ups.
    pub fn single(jobs: &[NominalJob]) -> Self {
        let job = |job: &NominalJob| JobData {
            weight: job.w,
            due: Some(job.d),
            release: Decimal::ZERO,
            steps: vec![vec![MachineTime {
                machine: 0,
                p: job.p,
            }]],
        };
        Self {
            shop: Shop::Single,
            machines: 1,
            jobs: jobs.iter().map(job).collect(),
            setups: Vec::new(),
        }
    }

    pub(super) fn check_values(&self) -> Result<()> {
        for (job, number) in self.jobs.iter().zip(1..) {
            let check = |field: Field, value: Decimal| {
                let checked = field.check(value);
                checked.with_context(|| format!("job {number} has the value {value}"))
            };

            // Some published shops have a step of no time, but every job has work.
            let durations = job.steps.iter().flatten().map(|choice| choice.p);
            for p in durations.filter(|&p| p != Decimal::ZERO) {
                check(Field::Duration, p)?;
            }
            let is_instant =
                |step: &Vec<MachineTime<Decimal>>| step.iter().any(|it| it.p == Decimal::ZERO);
            if job.steps.iter().all(is_instant) {
                check(Field::Duration, Decimal::ZERO)?;
            }
            check(Field::Weight, job.weight)?;
            check(Field::Due, job.due.unwrap_or(Decimal::ZERO))?;
            check(Field::Wait, job.release)?;
        }

        for &setup in &self.setups {
            let checked = Field::Wait.check(setup);
            checked.with_context(|| format!("a set-up has the value {setup}"))?;
        }
        Ok(())
    }
}
