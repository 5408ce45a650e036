//! The search space of a tuning: the values of a solver's parameters that `tune` may try.
//!
//! Each parameter's values are mapped to positions from 0 to 1, so that the search is independent of their types and
//! scales.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::method::Method;

/// The most parameters in a space. Tuning more would need far more runs than any budget allows.
const MAX_DIMENSIONS: usize = 100;
const MAX_CHOICES: usize = 1000;
/// The largest magnitude of a range's ends. Integers up to this size are exact as doubles.
const LARGEST_BOUND: f64 = 1e15;
/// The resolution of a real parameter: its values are rounded to decimals that give at least this many steps.
const STEPS_PER_RANGE: f64 = 1000.0;
/// The most decimal places to round to. The least positive double is about 5e-324, so more change nothing.
const MAX_PLACES: f64 = 330.0;
/// The magnitude below which the end of a range is printed with an exponent.
const LEAST_PLAIN_NUMBER: f64 = 1e-6;

/// One point in a search space: a value for each parameter whose conditions hold.
pub(crate) type Setting = Map<String, Value>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Value", into = "Value")]
pub(crate) struct Space {
    /// The `space` table as it was written in the study file.
    definition: Value,
    /// The parameters, ordered so that each comes after those that its conditions name.
    dimensions: Vec<Dimension>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Dimension {
    pub name: String,
    domain: Domain,
    /// The conditions under `when`: the parameter applies only if each named parameter has one of the listed values.
    conditions: BTreeMap<String, Vec<Value>>,
}

#[derive(Clone, Debug, PartialEq)]
enum Domain {
    Numbers {
        from: f64,
        to: f64,
        is_integer: bool,
        is_log: bool,
    },
    Choices(Vec<Value>),
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct DimensionEntry {
    from: Option<serde_json::Number>,
    to: Option<serde_json::Number>,
    #[serde(default)]
    log: bool,
    values: Option<Vec<Value>>,
    #[serde(default)]
    when: Map<String, Value>,
}

impl From<Space> for Value {
    fn from(space: Space) -> Self {
        space.definition
    }
}

impl TryFrom<Value> for Space {
    type Error = anyhow::Error;

    fn try_from(definition: Value) -> Result<Self> {
        let entries = definition.as_object().filter(|it| !it.is_empty());
        let entries = entries
            .context("`space` must be a table, such as { heat = { from = 0.1, to = 10.0 } }")?;
        ensure!(
            entries.len() <= MAX_DIMENSIONS,
            "`space` has more parameters than the limit of {MAX_DIMENSIONS}"
        );

        let mut waiting = Vec::new();
        for (name, entry) in entries {
            waiting.push(Dimension::new(name, entry).with_context(|| format!("`space.{name}`"))?);
        }
        for dimension in &waiting {
            let place = || format!("`space.{}`", dimension.name);
            dimension.check_conditions(&waiting).with_context(place)?;
        }

        let mut dimensions: Vec<Dimension> = Vec::new();
        while let Some(first) = waiting.first() {
            let is_placed = |name: &String| dimensions.iter().any(|it| it.name == *name);
            let ready = waiting
                .iter()
                .position(|it| it.conditions.keys().all(is_placed));
            let ready = ready.with_context(|| {
                format!(
                    "`space.{}`: the conditions under `when` go in a circle; remove one",
                    first.name
                )
            })?;
            dimensions.push(waiting.remove(ready));
        }
        Ok(Self {
            definition,
            dimensions,
        })
    }
}

impl Space {
    pub fn dimensions(&self) -> &[Dimension] {
        &self.dimensions
    }

    /// Converts a position from 0 to 1 for each parameter into a setting, leaving out parameters that do not apply.
    pub fn setting_at(&self, positions: &[f64]) -> Setting {
        let mut setting = Setting::new();
        for (dimension, &position) in self.dimensions.iter().zip(positions) {
            if dimension.applies_in(&setting) {
                setting.insert(dimension.name.clone(), dimension.value_at(position));
            }
        }
        setting
    }

    /// Converts a setting into a position for each parameter that applies. Returns `None` if it lies outside the
    /// space.
    pub fn positions_of(&self, setting: &Setting) -> Option<Vec<Option<f64>>> {
        let position = |dimension: &Dimension| match dimension.applies_in(setting) {
            true => dimension
                .position_of(setting.get(&dimension.name)?)
                .map(Some),
            false => Some(None),
        };
        self.dimensions.iter().map(position).collect()
    }

    /// Returns the method's current values for the parameters of this space that apply to it.
    pub fn setting_of(&self, method: &Method) -> Result<Setting> {
        let mut definition = serde_json::to_value(method)?;
        let own = tunable_part(method, &mut definition);
        let mut setting = Setting::new();
        for dimension in &self.dimensions {
            let value = own
                .get(&dimension.name)
                .filter(|it| !it.is_null() && dimension.applies_in(&setting));
            setting.extend(value.map(|value| (dimension.name.clone(), value.clone())));
        }
        Ok(setting)
    }
}

impl Method {
    /// Returns a copy of the method with the setting's values in place of its own.
    pub fn with_setting(&self, setting: &Setting) -> Result<Self> {
        let mut definition = serde_json::to_value(self)?;
        for (name, value) in setting {
            tunable_part(self, &mut definition)[name] = value.clone();
        }
        Ok(definition.try_into()?)
    }
}

/// Returns the table that holds the tunable values: a program's `parameters`, or a built-in solver's whole
/// definition.
fn tunable_part<'a>(method: &Method, definition: &'a mut Value) -> &'a mut Value {
    match method.command() {
        Some(_) => &mut definition["parameters"],
        None => definition,
    }
}

impl Dimension {
    fn new(name: &str, entry: &Value) -> Result<Self> {
        let entry = match entry {
            Value::Array(values) => DimensionEntry {
                values: Some(values.clone()),
                ..DimensionEntry::default()
            },
            Value::Object(_) => serde_json::from_value(entry.clone())?,
            other => bail!(
                "it is {other}; write a list of values, or a range such as {{ from = 1, to = 9 }}"
            ),
        };

        let domain = match (entry.values, entry.from, entry.to) {
            (Some(values), None, None) if !entry.log => Domain::choices(values)?,
            (None, Some(from), Some(to)) => Domain::numbers(&from, &to, entry.log)?,
            _ => bail!("give either `values`, or both `from` and `to`; only a range can be `log`"),
        };
        let as_list = |(name, value)| match value {
            Value::Array(values) => (name, values),
            single => (name, vec![single]),
        };
        Ok(Self {
            name: name.into(),
            domain,
            conditions: entry.when.into_iter().map(as_list).collect(),
        })
    }

    fn check_conditions(&self, all: &[Self]) -> Result<()> {
        for (name, values) in &self.conditions {
            let other = all.iter().find(|it| it.name == *name);
            let other = other.with_context(|| {
                format!("`when` names {name}, which is not in the space; add it there")
            })?;
            ensure!(
                !values.is_empty(),
                "`when` has no value of {name}, so it never applies; give one"
            );
            ensure!(
                !matches!(
                    other.domain,
                    Domain::Numbers {
                        is_integer: false,
                        ..
                    }
                ),
                "`when` names {name}, which is a real number and so hardly ever equals a value; name a list"
            );
            if let Some(value) = values
                .iter()
                .find(|value| other.position_of(value).is_none())
            {
                bail!(
                    "`when` has {name} = {value}, which is none of its values; use {}",
                    other.describe()
                );
            }
        }
        Ok(())
    }

    fn applies_in(&self, setting: &Setting) -> bool {
        let holds = |(name, values): (&String, &Vec<Value>)| {
            setting.get(name).is_some_and(|it| values.contains(it))
        };
        self.conditions.iter().all(holds)
    }

    /// Returns the values of a categorical parameter, or `None` for a numeric range.
    pub fn choices(&self) -> Option<&[Value]> {
        match &self.domain {
            Domain::Choices(values) => Some(values),
            Domain::Numbers { .. } => None,
        }
    }

    /// Returns settings with which to check that a solver accepts this parameter: every choice, or a range's ends
    /// and middle.
    pub fn probes(&self) -> Vec<Setting> {
        let of_range = [0.0, 0.5, 1.0].map(|position| self.value_at(position));
        let alone = |value: &Value| Setting::from_iter([(self.name.clone(), value.clone())]);
        self.choices()
            .unwrap_or(&of_range)
            .iter()
            .map(alone)
            .collect()
    }

    /// Returns the parameter's value at a position from 0 to 1. Each integer or choice covers an interval of
    /// positions.
    pub fn value_at(&self, position: f64) -> Value {
        match self.domain {
            Domain::Choices(ref values) => {
                let index = (position * values.len() as f64) as usize;
                values[index.min(values.len() - 1)].clone()
            }
            Domain::Numbers {
                from,
                to,
                is_integer,
                is_log,
            } => {
                let end = to + f64::from(is_integer);
                let exact = match is_log {
                    true => (from.ln() + position * (end.ln() - from.ln())).exp(),
                    false => from + position * (end - from),
                };
                if is_integer {
                    return (exact.floor().clamp(from, to) as i64).into();
                }

                let range = if is_log {
                    exact.min(to - from)
                } else {
                    to - from
                };
                let places = (STEPS_PER_RANGE / range).log10().ceil();
                let places = places.clamp(0.0, MAX_PLACES) as usize;
                let rounded: f64 = format!("{exact:.places$}").parse().unwrap_or(exact);
                rounded.clamp(from, to).into()
            }
        }
    }

    /// Returns the position from 0 to 1 of a value, or `None` if the parameter cannot take it.
    pub fn position_of(&self, value: &Value) -> Option<f64> {
        match self.domain {
            Domain::Choices(ref values) => {
                let index = values.iter().position(|it| it == value)?;
                Some((index as f64 + 0.5) / values.len() as f64)
            }
            Domain::Numbers {
                from,
                to,
                is_integer,
                is_log,
            } => {
                let number = value
                    .as_f64()
                    .filter(|it| (from..=to).contains(it) && (!is_integer || value.is_i64()))?;
                let scaled = |number: f64| if is_log { number.ln() } else { number };
                let width = f64::from(is_integer);
                // The ends of a very narrow range can have the same logarithm.
                let length = scaled(to + width) - scaled(from);
                let offset = scaled(number + width / 2.0) - scaled(from);
                Some(if length > 0.0 { offset / length } else { 0.5 })
            }
        }
    }

    /// Describes the parameter's values, as in "0.01 to 1000, log".
    pub fn describe(&self) -> String {
        match &self.domain {
            Domain::Choices(values) => {
                let labels: Vec<String> = values.iter().map(super::grid::grid_label).collect();
                labels.join(", ")
            }
            Domain::Numbers {
                from, to, is_log, ..
            } => {
                let scale = if *is_log { ", log" } else { "" };
                Self::describe_range(*from, *to) + scale
            }
        }
    }

    /// Formats a range, as in "0.01 to 1000" or "1e-300 to 1", or as one number if the ends are equal.
    pub fn describe_range(from: f64, to: f64) -> String {
        let number = |value: f64| match value != 0.0 && value.abs() < LEAST_PLAIN_NUMBER {
            true => format!("{value:e}"),
            false => value.to_string(),
        };
        match from < to {
            true => format!("{} to {}", number(from), number(to)),
            false => number(from),
        }
    }
}

impl Domain {
    fn choices(values: Vec<Value>) -> Result<Self> {
        ensure!(
            (1..=MAX_CHOICES).contains(&values.len()),
            "list from 1 to {MAX_CHOICES} values"
        );
        for (index, value) in values.iter().enumerate() {
            ensure!(
                !values[..index].contains(value),
                "{value} is listed twice; remove one"
            );
        }
        Ok(Self::Choices(values))
    }

    /// Creates a numeric range, which is of integers if both ends are written as integers.
    fn numbers(
        first: &serde_json::Number,
        last: &serde_json::Number,
        is_log: bool,
    ) -> Result<Self> {
        let [from, to] = [first, last].map(|end| end.as_f64().unwrap_or(f64::NAN));
        ensure!(
            from < to,
            "`from` is {first} and `to` is {last}; make `from` the smaller"
        );
        ensure!(
            from.abs().max(to.abs()) <= LARGEST_BOUND,
            "its ends must be within ±{LARGEST_BOUND:e}"
        );
        ensure!(!is_log || from > 0.0, "a log scale needs a `from` above 0");
        Ok(Self::Numbers {
            from,
            to,
            is_integer: first.is_i64() && last.is_i64(),
            is_log,
        })
    }
}

#[cfg(test)]
mod tests {
    use engine::model::Stream;
    use rand::RngExt;
    use serde_json::json;

    use super::*;

    #[test]
    fn every_setting_is_inside_the_space_and_comes_back_from_its_positions() {
        let space = Space::try_from(json!({
            "block": {"from": 2, "to": 300, "log": true, "when": {"move": "insert"}},
            "heat": {"from": 1e-4, "to": 1000.0, "log": true},
            "move": ["swap", "insert"],
            "narrow": {"from": 1000.1, "to": 1000.2},
            "shift": {"from": -1, "to": 1},
        }))
        .unwrap();
        let mut random = Stream::Other { purpose: "space" }.random(1);
        let mut shifts = [0; 3];
        let mut cold = 0;

        for _ in 0..3000 {
            let setting = space.setting_at(&random.random::<[f64; 5]>());
            assert_eq!(setting.contains_key("block"), setting["move"] == "insert");
            let positions = space.positions_of(&setting).unwrap();
            let positions: Vec<f64> = positions
                .into_iter()
                .map(Option::unwrap_or_default)
                .collect();
            assert_eq!(space.setting_at(&positions), setting);
            shifts[(setting["shift"].as_i64().unwrap() + 1) as usize] += 1;
            cold += usize::from(setting["heat"].as_f64().unwrap() < 1e-3);
        }
        assert!(
            shifts.iter().all(|count| (900..1100).contains(count)),
            "{shifts:?}"
        );
        assert!((350..510).contains(&cold), "one decade in seven: {cold}");
    }
}
