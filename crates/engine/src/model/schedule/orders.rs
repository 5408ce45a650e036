//! The order of the steps on each machine.

use std::borrow::Cow;

use anyhow::{Result, bail, ensure};
use serde::{Deserialize, Serialize};

use super::precedence;
use super::sequence::Sequence;
use crate::model::instance::general::Instance;

/// The maximum number of steps that an error message lists by name.
const NAMED_STEPS: usize = 8;

/// The order of an instance's steps on each machine. It contains each step once, and has no cycles.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Schedule {
    /// A permutation of the jobs, which the single machine or all machines of a flow shop follow.
    Shared(Sequence),
    /// A separate order of steps for each machine.
    ByMachine(Vec<Vec<usize>>),
}

impl From<Sequence> for Schedule {
    fn from(sequence: Sequence) -> Self {
        Self::Shared(sequence)
    }
}

impl Schedule {
    /// Creates a schedule from machine orders that are known to be valid. Only tests check them.
    pub fn from_orders(instance: &Instance, orders: Vec<Vec<usize>>) -> Self {
        if cfg!(test) {
            assert!(check(instance, &orders, 1).is_ok());
        }
        if !instance.shop().has_one_order() {
            return Self::ByMachine(orders);
        }
        let jobs = orders[0]
            .iter()
            .map(|&step| instance.routing().job_of(step));
        Sequence::from_order(jobs.collect()).into()
    }

    /// Validates an order for each machine and creates the schedule. Error messages count from `first`.
    pub fn checked(instance: &Instance, orders: Vec<Vec<usize>>, first: usize) -> Result<Self> {
        check(instance, &orders, first)?;
        Ok(Self::from_orders(instance, orders))
    }

    pub fn as_sequence(&self) -> Option<&Sequence> {
        match self {
            Self::Shared(sequence) => Some(sequence),
            Self::ByMachine(_) => None,
        }
    }

    /// Returns the order of the steps on each machine.
    pub fn orders(&self, instance: &Instance) -> Cow<'_, [Vec<usize>]> {
        let sequence = match self {
            Self::ByMachine(orders) => return Cow::Borrowed(orders),
            Self::Shared(sequence) => sequence,
        };
        let on_machine = |machine: usize| {
            let step = |&job: &usize| instance.routing().steps_of(job).start + machine;
            sequence.order().iter().map(step).collect()
        };
        (0..instance.machines()).map(on_machine).collect()
    }
}

/// Names a step for a message: "job 3 step 2", or "job 3" if the job has one step.
pub fn step_name(instance: &Instance, step: usize, first: usize) -> String {
    let routing = instance.routing();
    let job = routing.job_of(step);
    match routing.steps_of(job).len() {
        1 => format!("job {}", job + first),
        _ => format!(
            "job {} step {}",
            job + first,
            routing.place_in_job(step) + first
        ),
    }
}

fn check(instance: &Instance, orders: &[Vec<usize>], first: usize) -> Result<()> {
    let routing = instance.routing();
    let name = |step: usize| step_name(instance, step, first);
    let names = |steps: &[usize], separator: &str| {
        let named: Vec<String> = steps.iter().take(NAMED_STEPS).map(|&it| name(it)).collect();
        match steps.len() - named.len() {
            0 => named.join(separator),
            more => format!("{}{separator}{more} more", named.join(separator)),
        }
    };
    ensure!(
        orders.len() == instance.machines(),
        "it has orders for {} machines, and the instance has {}",
        orders.len(),
        instance.machines()
    );

    let mut is_seen = vec![false; routing.step_count()];
    for (machine, order) in orders.iter().enumerate() {
        for &step in order {
            ensure!(
                routing.slot_on(step, machine).is_some(),
                "{} cannot run on machine {}",
                name(step),
                machine + first
            );
            ensure!(
                !std::mem::replace(&mut is_seen[step], true),
                "{} is repeated",
                name(step)
            );
        }
    }

    let missing: Vec<usize> = (0..is_seen.len()).filter(|&step| !is_seen[step]).collect();
    match missing[..] {
        [] => {}
        [step] => bail!("{} is missing", name(step)),
        _ => bail!("these are missing: {}", names(&missing, ", ")),
    }

    let cycle = precedence::cycle(instance, orders);
    if let Some(&start) = cycle.first() {
        bail!(
            "its orders wait for each other in a circle: {} waits for {}",
            names(&cycle, " waits for "),
            name(start)
        );
    }

    let jobs = |machine: usize| orders[machine].iter().map(|&step| routing.job_of(step));
    let differs = |&machine: &usize| instance.shop().has_one_order() && jobs(machine).ne(jobs(0));
    if let Some(machine) = (1..orders.len()).find(differs) {
        bail!(
            "machine {} has another order than machine {first}, and all the machines of a flow \
             shop keep one",
            machine + first
        );
    }
    Ok(())
}
