//! The ranges of a study's numbers and names, as types that hold nothing else.

use std::str::FromStr;

use anyhow::{Result, ensure};
use serde::Deserialize;

use crate::host::{count, is_unprintable};
use crate::problem::MAX_JOBS;
use crate::store::Plan;

pub(super) const MAX_RUNS_PER_INSTANCE: i64 = 10_000;
const MAX_INSTANCES: u128 = 1_000_000;
const MAX_NOISES: usize = 100;
/// About 15 GB of draws.
const MAX_DURATIONS: u128 = 2_000_000_000;
const MAX_RESULTS: u128 = 1_000_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "i64")]
pub(crate) struct Within<const LOW: i64, const HIGH: i64>(pub(super) i64);

pub(crate) type Seed = Within<0, { i64::MAX }>;
pub(crate) type Size = Within<1, { MAX_JOBS as i64 }>;
pub(crate) type PerCell = Within<1, { MAX_INSTANCES as i64 }>;
pub(crate) type Draws = Within<1, 1_000_000>;
pub(super) type Repeats = Within<1, MAX_RUNS_PER_INSTANCE>;

impl Seed {
    pub fn value(self) -> i64 {
        self.0
    }
}

impl Size {
    pub fn get(self) -> usize {
        self.0 as usize
    }
}

impl<const LOW: i64, const HIGH: i64> TryFrom<i64> for Within<LOW, HIGH> {
    type Error = String;

    fn try_from(value: i64) -> Result<Self, String> {
        value.to_string().parse()
    }
}

impl<const LOW: i64, const HIGH: i64> FromStr for Within<LOW, HIGH> {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let value = text
            .trim()
            .parse()
            .ok()
            .filter(|value| (LOW..=HIGH).contains(value));
        value.map(Self).ok_or_else(|| {
            format!("{text} is out of range; use a whole number from {LOW} to the limit of {HIGH}")
        })
    }
}

/// A TF or an RDD.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "f64")]
pub(super) struct Level(pub f64);

impl TryFrom<f64> for Level {
    type Error = String;

    fn try_from(value: f64) -> Result<Self, String> {
        let valid = (0.0..=1.0).contains(&value);
        if valid {
            Ok(Self((value.abs() * 1e9).round() / 1e9))
        } else {
            Err(format!("{value} is out of range; use 0 to 1"))
        }
    }
}

/// The name of an instance set, an instance, a noise or a solver.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Name(pub String);

impl TryFrom<String> for Name {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        let valid = !name.trim().is_empty()
            && name.chars().count() <= 200
            && !name.contains(is_unprintable);
        if valid {
            Ok(Self(name))
        } else {
            Err("a name needs 1 to 200 characters, and no control characters".into())
        }
    }
}

/// Refuses a study that is too large, from its counts alone.
pub(super) fn check(plan: &Plan, instances: u128, jobs: u128) -> Result<()> {
    let shown = |number: u128, noun: &str| count(number.min(u64::MAX.into()), noun);
    let past = |size: u128, limit: u128, noun: &str, mend: &str| {
        format!(
            "the study would hold {}, and the limit is {}; {mend}, or divide it into several studies",
            shown(size, noun),
            shown(limit, noun)
        )
    };
    ensure!(
        instances <= MAX_INSTANCES,
        past(instances, MAX_INSTANCES, "instance", "lower per_cell")
    );
    let (runs, draws, noises) = (
        plan.runs_per_instance() as u128,
        plan.draws_per_instance() as u128,
        plan.noises.len(),
    );
    let most_runs = MAX_RUNS_PER_INSTANCE as u128;
    ensure!(
        runs <= most_runs,
        "for each instance {}",
        past(runs, most_runs, "run", "use fewer solvers or repeats")
    );
    ensure!(
        noises <= MAX_NOISES,
        past(noises as u128, MAX_NOISES as u128, "noise", "use fewer")
    );
    let durations = jobs * (draws + 3);
    ensure!(
        durations <= MAX_DURATIONS,
        past(
            durations,
            MAX_DURATIONS,
            "number",
            "lower draws, sizes or per_cell"
        )
    );
    let results = instances * (runs + draws * (2 * runs + 2));
    ensure!(
        results <= MAX_RESULTS,
        past(
            results,
            MAX_RESULTS,
            "result",
            "lower draws, repeats or per_cell"
        )
    );
    Ok(())
}
