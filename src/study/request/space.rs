//! Checking that a tuning space fits the solver that it is written for.

use anyhow::{Context, Result, anyhow, bail, ensure};
use engine::solvers::Problem;
use serde_json::Value;

use super::wording::in_plain_words;
use crate::definition::{Method, Space};

/// The keys that say what a solver is and what it plans for. They can be compared in a grid, but never tuned.
const UNTUNABLE: [&str; 3] = ["kind", "model", "risk"];

/// Fails if the space has a parameter or a value that the solver does not accept. `own_keys` are the settings of
/// the solver's kind, and `levels` the values that it takes from a grid.
pub(super) fn check_fit(
    space: &Space,
    method: &Method,
    own_keys: &[String],
    levels: &[(String, Value)],
) -> Result<()> {
    let definition = serde_json::to_value(method)?;
    let parameters = definition["parameters"].as_object().into_iter().flatten();
    let known: Vec<&String> = match method.command() {
        Some(_) => parameters.map(|(name, _)| name).collect(),
        None => own_keys
            .iter()
            .filter(|key| !UNTUNABLE.contains(&key.as_str()))
            .collect(),
    };

    for dimension in space.dimensions() {
        let name = &dimension.name;
        let check = || {
            match method.command() {
                _ if known.contains(&name) => {}
                // A program with no `parameters` has its own defaults.
                Some(_) if known.is_empty() => {}
                Some(_) => {
                    bail!("the solver's `parameters` are {known:?}; give this one a default there")
                }
                None => bail!("the solver has no such setting to tune; it has {known:?}"),
            }
            ensure!(
                levels.iter().all(|(key, _)| key != name),
                "it is also a list of the grid; give it one value there, as its default"
            );
            for setting in dimension.probes() {
                let why = |error: anyhow::Error| in_plain_words(&error.to_string());
                let changed = method.with_setting(&setting);
                changed
                    .map_err(|error| anyhow!("with the value {}, {}", setting[name], why(error)))?;
            }
            Ok(())
        };
        check().with_context(|| format!("`space.{name}`"))?;
    }
    Ok(())
}

/// Fails if the space has a value with which a built-in solver would not support one of the problems.
pub(super) fn check_support(space: &Space, method: &Method, problems: &[Problem]) -> Result<()> {
    for dimension in space.dimensions() {
        let name = &dimension.name;
        for setting in dimension.probes() {
            let changed = method.with_setting(&setting)?;
            let refusal = |&problem: &Problem| changed.algorithm()?.check(problem).err();
            if let Some(why) = problems.iter().find_map(refusal) {
                bail!("`space.{name}`: with the value {}, {why}", setting[name]);
            }
        }
    }
    Ok(())
}
