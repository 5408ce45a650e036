//! Builds schedules from start times, as constraint solvers report them. Only the order is kept.

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::numbered::{index_of, step_of};
use super::orders::{Schedule, step_name};
use crate::model::instance::general::Instance;

/// The start time of one step. `step` is optional if the job has one step, and `machine` if the step has one.
#[derive(Clone, Copy, Debug, Deserialize)]
pub struct StartTime {
    pub job: i64,
    pub step: Option<i64>,
    pub machine: Option<i64>,
    pub start: f64,
}

struct StartedStep {
    step: usize,
    machine: usize,
    /// The start and finish times, by which steps are sorted, so that a zero-length step goes first on a tie.
    span: [f64; 2],
}

impl Schedule {
    /// Builds a schedule by sorting the steps by start time. Jobs, steps and machines count from `first`.
    pub fn from_starts(instance: &Instance, starts: &[StartTime], first: usize) -> Result<Self> {
        let started = starts.iter().map(|start| started(instance, start, first));
        let mut steps: Vec<StartedStep> = started.collect::<Result<_>>()?;

        // In a flow shop, steps of no time that start together take the order of the other machines.
        let routing = instance.routing();
        let mut job_totals = vec![0.0; instance.n()];
        for started in steps.iter().filter(|_| instance.shop().has_one_order()) {
            job_totals[routing.job_of(started.step)] += started.span[0] + started.span[1];
        }
        steps.sort_by(|one, other| {
            let key = |it: &StartedStep| (it.span, job_totals[routing.job_of(it.step)], it.step);
            key(one)
                .partial_cmp(&key(other))
                .unwrap_or(std::cmp::Ordering::Equal)
        });

        let mut orders = vec![Vec::new(); instance.machines()];
        for started in steps {
            orders[started.machine].push(started.step);
        }
        Self::checked(instance, orders, first)
    }
}

fn started(instance: &Instance, time: &StartTime, first: usize) -> Result<StartedStep> {
    let routing = instance.routing();
    let step = step_of(instance, time.job, time.step.unwrap_or(first as i64), first)?;
    let name = || step_name(instance, step, first);
    ensure!(
        time.step.is_some() || routing.steps_of(routing.job_of(step)).len() == 1,
        "job {} has several steps, so each start needs its `step`",
        time.job
    );
    ensure!(
        time.start.is_finite(),
        "the start of {} is no number",
        name()
    );

    let machine = match (time.machine, routing.operations(step)) {
        (Some(number), _) => index_of("machine", number, first, instance.machines())?,
        (None, [only]) => only.machine as usize,
        (None, _) => anyhow::bail!("{} has a choice of machines, so name its `machine`", name()),
    };
    let slot = routing.slot_on(step, machine);
    let slot =
        slot.with_context(|| format!("{} cannot run on machine {}", name(), machine + first))?;
    let duration = instance
        .time_scale()
        .to_f64(instance.nominal().durations[slot]);
    Ok(StartedStep {
        step,
        machine,
        span: [time.start, time.start + duration],
    })
}
