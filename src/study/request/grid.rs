//! Expanding the parameters of a solver or a noise into a grid, in which each list of values is an axis.

use anyhow::{Context, Result, anyhow, bail, ensure};
use serde_json::{Map, Value};

use crate::definition::grid_name;
use crate::study::limits::{MAX_PARAMETER_DEPTH, MAX_RUNS_PER_INSTANCE, Name};

/// The reader of a solver's parameter: tracker itself, or the user's program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    Tracker,
    /// A user's program, which gets the parameter in its request.
    Program,
}

/// One parameter of a grid, with its values.
pub(super) struct GridAxis {
    owner: Owner,
    key: String,
    pub values: Vec<Value>,
    /// Whether the value is part of each grid point's name, which it is if the parameter was written as a list.
    is_in_name: bool,
}

impl GridAxis {
    /// Creates an axis with the single `value`, even if that is a list.
    pub fn fixed(owner: Owner, key: &str, value: Value) -> Self {
        Self {
            owner,
            key: key.into(),
            values: vec![value],
            is_in_name: false,
        }
    }

    /// Creates an axis with the elements of `value` if it is a list, and otherwise with that single value.
    pub fn listed(owner: Owner, key: &str, value: Value) -> Self {
        match value {
            Value::Array(values) => Self {
                owner,
                key: key.into(),
                values,
                is_in_name: true,
            },
            single => Self::fixed(owner, key, single),
        }
    }
}

/// One combination of a grid's values, which defines one solver or noise.
pub(super) struct GridPoint {
    pub definition: Value,
    /// The values of the parameters that were written as lists.
    pub levels: Vec<(String, Value)>,
}

#[derive(Default)]
pub(super) struct ParameterGrid {
    axes: Vec<GridAxis>,
}

impl ParameterGrid {
    pub fn add(&mut self, axis: GridAxis) -> Result<()> {
        let key = &axis.key;
        ensure!(
            !axis.values.is_empty(),
            "the list for `{key}` is empty; give it a value, or leave the key out"
        );
        let is_same = |other: &GridAxis| other.owner == axis.owner && other.key == *key;
        ensure!(!self.axes.iter().any(is_same), "`{key}` is given twice");

        self.axes.push(axis);
        Ok(())
    }

    /// Estimates the total size in bytes of the JSON definitions of all the grid's points.
    pub fn bytes(&self) -> usize {
        let mean_bytes = |axis: &GridAxis| {
            let total: usize = axis.values.iter().map(|it| it.to_string().len()).sum();
            axis.key.len() + total / axis.values.len()
        };
        let each: usize = self.axes.iter().map(mean_bytes).sum();
        let lengths = self.axes.iter().map(|axis| axis.values.len());
        lengths.fold(each, usize::saturating_mul)
    }

    /// Lists every combination of values, with the last axis changing fastest.
    pub fn points(&self) -> Result<impl Iterator<Item = GridPoint>> {
        let size = self
            .axes
            .iter()
            .try_fold(1usize, |size, axis| size.checked_mul(axis.values.len()))
            .filter(|&size| size <= MAX_RUNS_PER_INSTANCE as usize)
            .with_context(|| {
                format!(
                    "the grid is past the limit of {MAX_RUNS_PER_INSTANCE} solvers or noises; shorten its lists"
                )
            })?;
        Ok((0..size).map(move |index| self.point(index, size)))
    }

    fn point(&self, index: usize, size: usize) -> GridPoint {
        let mut definition = Value::Object(Map::new());
        let mut levels = Vec::new();
        let mut stride = size;

        for axis in &self.axes {
            stride /= axis.values.len();
            let value = &axis.values[index / stride % axis.values.len()];
            if axis.is_in_name {
                levels.push((axis.key.clone(), value.clone()));
            }

            let holder = match axis.owner {
                Owner::Tracker => &mut definition,
                Owner::Program => &mut definition["parameters"],
            };
            holder[&axis.key] = value.clone();
        }
        GridPoint { definition, levels }
    }
}

/// Returns the name of a grid point, or an error at `place` if it is not a valid name.
pub(super) fn checked_name(
    family: &str,
    levels: &[(String, Value)],
    place: &str,
) -> Result<String> {
    let name = Name::try_from(grid_name(family, levels));
    Ok(name
        .map_err(|why| anyhow!("{place}: with the grid's values added, {why}"))?
        .0)
}

/// Converts a TOML value to JSON. `depth` is the number of lists and tables around the value.
pub(super) fn to_json(value: &toml::Value, depth: usize) -> Result<Value> {
    ensure!(
        depth <= MAX_PARAMETER_DEPTH,
        "it is nested deeper than the limit of {MAX_PARAMETER_DEPTH} lists and tables; flatten it"
    );
    let inner = |value| to_json(value, depth + 1);
    Ok(match value {
        toml::Value::Float(real) if !real.is_finite() => {
            bail!("{real} is out of range; use a finite number")
        }
        toml::Value::Datetime(moment) => moment.to_string().into(),
        toml::Value::Array(values) => values.iter().map(inner).collect::<Result<_>>()?,
        toml::Value::Table(table) => {
            let entries = table
                .iter()
                .map(|(key, value)| Ok((key.clone(), inner(value)?)));
            Value::Object(entries.collect::<Result<_>>()?)
        }
        other => serde_json::to_value(other)?,
    })
}
