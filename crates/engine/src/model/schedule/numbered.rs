//! Reads and writes schedules as lists of job and step numbers, the form that users and the database use.

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;

use super::orders::Schedule;
use super::sequence::Sequence;
use crate::model::instance::general::Instance;

/// One entry in a machine's order.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(untagged)]
pub enum StepNumber {
    /// A job number alone, for when the machine determines which of the job's steps is meant.
    Job(i64),
    JobAndStep(i64, i64),
}

/// Converts a number counted from `first` to an index below `count`, or fails with a message about `what`.
pub(super) fn index_of(what: &str, number: i64, first: usize, count: usize) -> Result<usize> {
    let index = usize::try_from(number)
        .ok()
        .and_then(|it| it.checked_sub(first));
    index.filter(|&index| index < count).with_context(|| {
        let last = first + count - 1;
        format!("{what} {number} does not exist: {what}s are numbered from {first} to {last}")
    })
}

/// Converts a job number and a step number, both counted from `first`, to the step's index in the instance.
pub(super) fn step_of(instance: &Instance, job: i64, step: i64, first: usize) -> Result<usize> {
    let steps = instance
        .routing()
        .steps_of(index_of("job", job, first, instance.n())?);
    let place = index_of("step", step, first, steps.len()).with_context(|| format!("job {job}"))?;
    Ok(steps.start + place)
}

impl Schedule {
    /// Builds and validates a schedule from an order for each machine. Jobs, steps and machines count from `first`.
    pub fn from_numbers(
        instance: &Instance,
        machines: &[Vec<StepNumber>],
        first: usize,
    ) -> Result<Self> {
        let mut is_placed = vec![false; instance.routing().step_count()];
        let mut orders = Vec::new();
        for (machine, entries) in machines.iter().enumerate() {
            let mut order = Vec::with_capacity(entries.len());
            for &entry in entries {
                let step = match entry {
                    StepNumber::JobAndStep(job, step) => step_of(instance, job, step, first)?,
                    StepNumber::Job(job) => {
                        implied_step(instance, job, machine, &is_placed, first)?
                    }
                };
                is_placed[step] = true;
                order.push(step);
            }
            orders.push(order);
        }
        Self::checked(instance, orders, first)
    }

    /// Parses and validates a schedule in the format of [`Self::to_json`].
    pub fn from_json(text: &str, instance: &Instance) -> Result<Self> {
        if instance.shop().has_one_order() {
            return Sequence::from_json(text, instance.n()).map(Self::from);
        }
        let machines: Vec<Vec<(i64, i64)>> = serde_json::from_str(text)
            .context("it is not a JSON array with the [job, step] pairs of each machine")?;
        let entry = |&(job, step): &(i64, i64)| StepNumber::JobAndStep(job, step);
        let entries = machines.iter().map(|own| own.iter().map(entry).collect());
        Self::from_numbers(instance, &entries.collect::<Vec<_>>(), 1)
    }

    /// Returns JSON: an array of job numbers for a permutation, or else `[job, step]` pairs for each machine.
    pub fn to_json(&self, instance: &Instance) -> String {
        let orders = match self {
            Self::Shared(sequence) => return sequence.to_json(),
            Self::ByMachine(orders) => orders,
        };

        let routing = instance.routing();
        let pair = |&step: &usize| [routing.job_of(step) + 1, routing.place_in_job(step) + 1];
        let machines = orders.iter().map(|order| order.iter().map(pair).collect());
        serde_json::to_string(&machines.collect::<Vec<Vec<_>>>()).unwrap_or_default()
    }
}

/// Returns the step that a bare job number means on this machine: the job's first unplaced step there.
fn implied_step(
    instance: &Instance,
    job: i64,
    machine: usize,
    is_placed: &[bool],
    first: usize,
) -> Result<usize> {
    let routing = instance.routing();
    let steps = routing.steps_of(index_of("job", job, first, instance.n())?);
    let possible: Vec<usize> = steps
        .filter(|&step| routing.slot_on(step, machine).is_some())
        .collect();

    let Some(&last) = possible.last() else {
        bail!("job {job} cannot run on machine {}", machine + first);
    };
    let is_fixed = |&step: &usize| routing.operations(step).len() == 1;
    ensure!(
        possible.len() == 1 || possible.iter().all(is_fixed),
        "several steps of job {job} can run on machine {}; write [job, step] pairs",
        machine + first
    );
    Ok(possible
        .into_iter()
        .find(|&step| !is_placed[step])
        .unwrap_or(last))
}
