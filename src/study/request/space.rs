//! Whether a space fits the solver that it is written for.

use anyhow::{Context, Result, anyhow, bail, ensure};
use serde_json::Value;

use super::wording::in_plain_words;
use crate::plan::{Dimension, Method, Setting, Space};

/// These say what a solver is and what it plans for, so they are compared as a grid and never tuned.
const UNTUNABLE: [&str; 2] = ["kind", "model"];

/// `own_keys` are those of the solver's kind, and `levels` the values that it has from a grid.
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
            check_values(dimension, method)
        };
        check().with_context(|| format!("`space.{name}`"))?;
    }
    Ok(())
}

/// A solver that takes both ends and the middle of a range takes all of it.
fn check_values(dimension: &Dimension, method: &Method) -> Result<()> {
    let of_range = [0.0, 0.5, 1.0].map(|position| dimension.value_at(position));
    for value in dimension.choices().unwrap_or(&of_range) {
        let setting = Setting::from_iter([(dimension.name.clone(), value.clone())]);
        let changed = method.with_setting(&setting);
        changed.map_err(|error| {
            anyhow!(
                "with the value {value}, {}",
                in_plain_words(&error.to_string())
            )
        })?;
    }
    Ok(())
}
