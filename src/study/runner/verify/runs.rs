//! Verifying a run's stored costs against its schedule, and a sampled run by repeating it.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use engine::model::{Instance, NamedInstance, Objective, Schedule, Stop};
use engine::solvers::{Improvement, Solution};

use super::verifier::Verifier;
use crate::definition::RunId;
use crate::store::{Run, Success};
use crate::study::runner::run_spec::{RunSpec, evaluate};
use crate::study::runner::scoring::RunSchedule;

/// The relative tolerance for moments and bounds, which another machine's mathematical library may round
/// differently.
const RELATIVE_ERROR: f64 = 1e-9;
const ABSOLUTE_ERROR: f64 = 1e-7;

/// A stored run whose schedule has been found valid.
pub(super) struct CheckedRun {
    /// The name of the run in messages about mismatches.
    pub label: String,
    pub answer: RunSchedule,
}

pub(super) type CheckedRuns = HashMap<RunId, CheckedRun>;

/// Returns whether two values agree within the tolerance. The absolute tolerance is scaled by `unit`, the
/// instance's least weight, so that small weights do not make all values agree.
fn close(stored: f64, computed: f64, unit: f64) -> bool {
    (stored - computed).abs() <= RELATIVE_ERROR * computed.abs() + ABSOLUTE_ERROR * unit
}

fn close_if_any(stored: Option<f64>, computed: Option<f64>, unit: f64) -> bool {
    match (stored, computed) {
        (Some(stored), Some(computed)) => close(stored, computed, unit),
        _ => stored == computed,
    }
}

/// Verifies a stored run and reports any mismatch. Returns `None` if the run has no valid schedule.
pub(super) fn check(
    verifier: &Verifier<'_>,
    run: &Run,
    named: &NamedInstance,
) -> Option<CheckedRun> {
    let stored = run.outcome.result.as_ref().ok()?;
    let solvers = &verifier.study.solvers;
    let solver = solvers.iter().find(|solver| solver.id == run.solver_id)?;
    let label = format!("run {} ({}, repeat {})", run.id, solver.name, run.repeat);
    let place = || format!("{}, {label}", named.name);

    let instance = &named.instance;
    let schedule = Schedule::from_json(&stored.sequence, instance);
    let schedule = verifier.check(place, schedule.context("its sequence is invalid"))?;
    verifier.counts.costs.add_one();
    verifier.check(
        place,
        check_costs(stored, instance, verifier.study.objective, &schedule),
    );

    let spec = RunSpec {
        study: &verifier.study,
        named,
        solver,
        repeat: run.repeat,
    };
    if verifier.sample.has_run(run)
        && run.revision == solver.method.kind().revision()
        && let Some(Ok(again)) = spec.solve_built_in(&Stop::default())
    {
        verifier.counts.repeated_runs.add_one();
        verifier.check(place, check_repeated(stored, instance, &schedule, &again));
    }

    let answer = RunSchedule {
        run_id: run.id,
        schedule,
    };
    Some(CheckedRun { label, answer })
}

fn check_costs(
    stored: &Success,
    instance: &Instance,
    objective: Objective,
    schedule: &Schedule,
) -> Result<()> {
    let unit = instance.totals().least_positive_weight();
    let again = evaluate(
        instance,
        objective,
        schedule.clone().into(),
        &Stop::default(),
    )?;
    ensure!(
        stored.cost == again.cost,
        "its cost is stored as {}, but its sequence gives {}",
        stored.cost,
        again.cost
    );

    ensure!(
        stored.timetable == again.timetable,
        "its stored timetable is not the one that its sequence gives"
    );
    for (column, stored, again) in [
        ("expected_cost", stored.expected_cost, again.expected_cost),
        ("sd_cost", stored.sd_cost, again.sd_cost),
    ] {
        let shown = |value: Option<f64>| value.map_or("NULL".into(), |value| value.to_string());
        ensure!(
            close_if_any(stored, again, unit),
            "its {column} is stored as {}, but its sequence gives {}",
            shown(stored),
            shown(again)
        );
    }

    if let Some((bound, expected)) = stored.lower_bound.zip(again.expected_cost) {
        ensure!(
            bound <= expected || close(bound, expected, unit),
            "its lower_bound is above its expected cost"
        );
    }
    ensure!(
        stored.cost_bound.is_none_or(|bound| bound <= again.cost),
        "its cost_bound is above its cost"
    );
    Ok(())
}

fn check_repeated(
    stored: &Success,
    instance: &Instance,
    schedule: &Schedule,
    again: &Solution,
) -> Result<()> {
    let unit = instance.totals().least_positive_weight();
    let same_step = |(stored, again): (&Improvement, &Improvement)| {
        stored.iteration == again.iteration && close(stored.objective, again.objective, unit)
    };
    let same_trace = stored.trace.len() == again.trace.len()
        && stored.trace.iter().zip(&again.trace).all(same_step);
    let same_bound = close_if_any(stored.lower_bound, again.lower_bound, unit);

    ensure!(
        again.schedule == *schedule,
        "running it again gives another sequence"
    );
    ensure!(same_trace, "running it again gives another trace");
    ensure!(same_bound, "running it again gives another lower_bound");
    ensure!(
        stored.cost_bound == again.cost_bound,
        "running it again gives another cost_bound"
    );
    Ok(())
}
