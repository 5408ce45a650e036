//! The limits on a study's size, and types for numbers and names that enforce their valid ranges.

use anyhow::{Result, ensure};
use engine::model::{MAX_JOBS, MAX_MACHINES, Within};
use engine::text::count;
use serde::Deserialize;

use crate::definition::{Noise, Solver, StudyDefinition};
use crate::host::is_unprintable;

pub(super) const MAX_RUNS_PER_INSTANCE: i64 = 10_000;
const MAX_INSTANCES: i64 = 1_000_000;
const MAX_DRAWS: i64 = 1_000_000;
pub(super) const MAX_NOISES: usize = 100;
/// The limit on the numbers in a study's instances and draws, which then take about 15 GB.
const MAX_NUMBERS: i64 = 2_000_000_000;
/// The limit on a study's results, which then take about 250 GB.
const MAX_RESULTS: i64 = 1_000_000_000;
/// The limit on the scenario durations sent to a program for one run, which then take about 40 MB.
const MAX_SCENARIO_DURATIONS: usize = 5_000_000;
/// The size limit of all the solvers' definitions together, since every command reads them.
pub(super) const MAX_DEFINITION_BYTES: usize = 32_000_000;
/// The nesting limit of a solver's parameters. JSON nested past 128 cannot be read back, and a definition adds a
/// few levels.
pub(super) const MAX_PARAMETER_DEPTH: usize = 100;
const MAX_NAME_CHARACTERS: usize = 200;

/// The number of instances read from the store at once. Even the largest then take only tens of megabytes.
pub(super) const INSTANCES_PER_READ: usize = 64;

pub(crate) type Seed = Within<0, { i64::MAX }>;
pub(crate) type Size = Within<1, { MAX_JOBS as i64 }>;
pub(crate) type MachineCount = Within<1, { MAX_MACHINES as i64 }>;
/// A bound of `p_range` or `w_range`, or a divisor of due dates.
pub(crate) type IntegerAmount = Within<0, 1_000_000>;
pub(crate) type PerCell = Within<1, MAX_INSTANCES>;
pub(crate) type Draws = Within<1, MAX_DRAWS>;
pub(crate) type Repeats = Within<1, MAX_RUNS_PER_INSTANCE>;

pub(crate) type VersionNumber = Within<1, 1_000_000_000>;

/// A level of the tardiness factor (TF) or of the range of due dates (RDD), from 0 to 1.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "f64")]
pub(crate) struct Level(pub f64);

impl TryFrom<f64> for Level {
    type Error = String;

    fn try_from(value: f64) -> Result<Self, String> {
        /// The inverse of the precision of a level. Levels appear in instance names, so 0.6000000000000001 must
        /// become 0.6.
        const STEPS: f64 = 1e9;

        if !(0.0..=1.0).contains(&value) {
            return Err(format!("{value} is out of range; use 0 to 1"));
        }
        Ok(Self((value.abs() * STEPS).round() / STEPS))
    }
}

/// The name of an instance set, an instance, a noise or a solver.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Name(pub String);

impl TryFrom<String> for Name {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        let fits = !name.trim().is_empty() && name.chars().count() <= MAX_NAME_CHARACTERS;
        if !fits || name.contains(is_unprintable) {
            return Err(format!(
                "a name needs 1 to {MAX_NAME_CHARACTERS} characters, and no control characters"
            ));
        }
        Ok(Self(name))
    }
}

/// Fails if the study would pass a size limit, given its total numbers of instances, durations and set-up times.
pub(super) fn check(
    study: &StudyDefinition,
    instances: u128,
    durations: u128,
    setups: u128,
) -> Result<()> {
    let current = study.solvers.iter().filter(|solver| !solver.is_kept());
    let runs = current.map(|solver| solver.repeats).sum::<i64>() as u128;
    let draws = study.draws_per_instance() as u128;

    // A job has its p, w and d, and a duration in each draw.
    let numbers = durations * (3 + draws) + setups;
    // A draw has a cost and a warm reference for each run, and its shared references.
    let results = instances * (runs + draws * (2 * runs + study.shared_references() as u128));

    within(instances, MAX_INSTANCES, "instance", "lower per_cell")?;
    let remedy = "use fewer solvers or repeats";
    within(runs, MAX_RUNS_PER_INSTANCE, "run", remedy)
        .map_err(|error| anyhow::anyhow!("for each instance {error}"))?;
    let noises = study.noises.len() as u128;
    within(noises, MAX_NOISES as i64, "noise", "use fewer")?;
    let remedy = "lower draws, sizes or per_cell";
    within(numbers, MAX_NUMBERS, "number", remedy)?;
    let remedy = "lower draws, repeats or per_cell";
    within(results, MAX_RESULTS, "result", remedy)
}

pub(super) fn check_solvers(solvers: usize) -> Result<()> {
    ensure!(
        solvers as i64 <= MAX_RUNS_PER_INSTANCE,
        "there are more solvers than the limit of {MAX_RUNS_PER_INSTANCE}"
    );
    Ok(())
}

/// Fails if one of the programs would be sent too much, when one scenario has this many `numbers`.
pub(super) fn check_scenarios<'a>(
    solvers: impl IntoIterator<Item = &'a Solver>,
    numbers: usize,
) -> Result<()> {
    for solver in solvers {
        let scenarios = solver.method.command().map_or(0, |it| it.scenarios());
        ensure!(
            scenarios * numbers <= MAX_SCENARIO_DURATIONS,
            "solver {} would be sent {} of about {}, and the limit is {} in all; lower `scenarios`",
            solver.name,
            count(scenarios, "scenario"),
            count(numbers, "number"),
            count(MAX_SCENARIO_DURATIONS, "number")
        );
    }
    Ok(())
}

/// Fails if a noise's dates, set-ups or outages would be too large to store or to send to a program. `numbers` is
/// the count of values in a typical draw.
pub(super) fn check_events(
    study: &StudyDefinition,
    noise: &Noise,
    instances: u128,
    numbers: usize,
) -> Result<()> {
    let total = instances * noise.draws as u128 * numbers as u128;
    let remedy = "lower draws, sizes or per_cell, or let less vary";
    within(total, MAX_NUMBERS, "number", remedy)?;
    let has_model = |solver: &&Solver| solver.method.model() == Some(&noise.name);
    check_scenarios(study.solvers.iter().filter(has_model), numbers)
}

fn within(size: u128, limit: i64, noun: &str, remedy: &str) -> Result<()> {
    ensure!(
        size <= limit as u128,
        "the study would hold {}, and the limit is {}; {remedy}, or divide it into several studies",
        count(size.min(u64::MAX.into()), noun),
        count(limit, noun)
    );
    Ok(())
}
