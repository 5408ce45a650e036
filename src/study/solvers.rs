//! Requested solvers: the study file's entries with their grids expanded, or kinds named by a flag.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};
use toml::Spanned;

use super::file::{Origin, SolverEntry, with_suggestion};
use super::limits::{MAX_RUNS_PER_INSTANCE, Name, Repeats};
use crate::solvers::Algorithm;

pub(super) struct SolverRequest {
    pub name: String,
    pub algorithm: Algorithm,
    pub repeats: Option<Repeats>,
    pub directory: Option<PathBuf>,
    /// Where the study file names its model, for a message.
    pub model_place: String,
}

/// `--solvers`: the study file's solvers of these kinds, and the paper's for a kind that it lacks.
pub(super) fn of_kinds(
    kinds: &[Algorithm],
    mut requests: Vec<SolverRequest>,
) -> Vec<SolverRequest> {
    requests.retain(|request| {
        kinds
            .iter()
            .any(|kind| kind.kind() == request.algorithm.kind())
    });
    for kind in kinds {
        if requests
            .iter()
            .all(|request| request.algorithm.kind() != kind.kind())
        {
            let (name, algorithm) = (kind.kind().to_uppercase(), kind.clone());
            requests.push(SolverRequest {
                name,
                algorithm,
                repeats: None,
                directory: None,
                model_place: String::new(),
            });
        }
    }
    requests
}

pub(super) fn from_entries(
    entries: &[Spanned<SolverEntry>],
    origin: &Origin,
) -> Result<Vec<SolverRequest>> {
    let mut requests = Vec::new();
    for entry in entries {
        requests.extend(
            Entry {
                keys: entry.get_ref(),
                origin,
                place: origin.place(entry.span()),
            }
            .expand()?,
        );
        ensure!(
            requests.len() as i64 <= MAX_RUNS_PER_INSTANCE,
            "there are more solvers than the limit of {MAX_RUNS_PER_INSTANCE}"
        );
    }
    Ok(requests)
}

/// A parameter with its values. It is part of the solvers' names if it was written as a list.
struct Axis {
    key: String,
    is_own: bool,
    values: Vec<Value>,
    listed: bool,
}

struct Entry<'a> {
    keys: &'a SolverEntry,
    origin: &'a Origin,
    place: String,
}

impl Entry<'_> {
    fn place_of(&self, key: &str) -> String {
        self.keys
            .get(key)
            .map_or(self.place.clone(), |value| self.origin.place(value.span()))
    }

    fn get<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
        let value = self
            .keys
            .get(key)
            .map(|value| value.get_ref().clone().try_into())
            .transpose();
        value.map_err(|error: toml::de::Error| {
            anyhow!("{}: {}", self.place_of(key), error.message())
        })
    }

    fn kind(&self, name: Option<&Name>) -> Result<Algorithm> {
        let stated: Option<String> = self.get("kind")?;
        let implied = if self.keys.contains_key("command") {
            Some("command")
        } else {
            name.map(|name| &*name.0)
        };
        stated
            .as_deref()
            .or(implied)
            .and_then(Algorithm::of_kind)
            .with_context(|| {
                let kinds = Algorithm::kinds()
                    .map(|it| format!("`{}`", it.kind()))
                    .join(", ");
                let problem = stated.map_or("the solver has no `kind`".into(), |kind| {
                    format!("unknown kind `{kind}`")
                });
                format!(
                    "{}: {}",
                    self.place_of("kind"),
                    with_suggestion(&format!("{problem}, expected one of {kinds}"))
                )
            })
    }

    /// Checks each value by itself, so that an error can name its key and line.
    fn axes(&self, kind: &Algorithm) -> Result<Vec<Axis>> {
        let mut valid: Vec<String> =
            serde_json::from_value::<Map<_, _>>(serde_json::to_value(kind)?)?
                .into_iter()
                .map(|it| it.0)
                .collect();
        valid.extend(["name", "repeats"].map(String::from));
        if matches!(kind, Algorithm::Command(_)) {
            valid.extend(["directory", "fixed_parameters"].map(String::from));
        }
        let mut axes = Vec::new();
        for (key, value) in self.keys {
            let place = self.place_of(key);
            if !valid.contains(key) {
                let message = format!(
                    "unknown key `{key}` for kind {}, expected one of `{}`",
                    kind.kind(),
                    valid.join("`, `")
                );
                bail!("{place}: {}", with_suggestion(&message));
            }
            let mut add = |key: &String, is_own: bool, may_list: bool, value: Value| {
                let (listed, values) = match value {
                    Value::Array(values) if may_list => (true, values),
                    single => (false, vec![single]),
                };
                ensure!(
                    !values.is_empty(),
                    "{place}: the list for `{key}` is empty; give it a value, or leave the key out"
                );
                for value in values.iter().filter(|_| !is_own) {
                    let alone = serde_json::from_value::<Algorithm>(
                        json!({"kind": kind.kind(), key: value}),
                    );
                    alone.map_err(|error| {
                        anyhow!("{place}: `{key}`: {}", with_suggestion(&error.to_string()))
                    })?;
                }
                ensure!(
                    axes.iter()
                        .all(|it: &Axis| (&it.key, it.is_own) != (key, is_own)),
                    "{place}: `{key}` is given twice"
                );
                axes.push(Axis {
                    key: key.clone(),
                    is_own,
                    values,
                    listed,
                });
                Ok(())
            };
            match (
                key.as_str(),
                to_json(value.get_ref()).with_context(|| format!("{place}: `{key}`"))?,
            ) {
                ("name" | "kind" | "repeats" | "directory", _) => {}
                ("parameters" | "fixed_parameters", Value::Object(own)) => {
                    own.into_iter().try_for_each(|(name, value)| {
                        add(&name, true, key == "parameters", value)
                    })?;
                }
                ("parameters" | "fixed_parameters", _) => {
                    bail!("{place}: `{key}` must be a table, such as {{ width = 3 }}")
                }
                (_, value) => add(key, false, key != "command" && key != "files", value)?,
            }
        }
        Ok(axes)
    }

    fn expand(&self) -> Result<Vec<SolverRequest>> {
        let name: Option<Name> = self.get("name")?;
        let kind = self.kind(name.as_ref())?;
        let base = name.map_or(kind.kind().to_uppercase(), |name| name.0);
        let axes = self.axes(&kind)?;
        let size = axes
            .iter()
            .try_fold(1usize, |size, axis| size.checked_mul(axis.values.len()));
        let size = size.filter(|&size| size as i64 <= MAX_RUNS_PER_INSTANCE);
        let size = size.with_context(|| {
            format!("{}: the grid is past the limit of {MAX_RUNS_PER_INSTANCE} solvers; shorten its lists", self.place)
        })?;
        let directory = matches!(kind, Algorithm::Command(_))
            .then(|| self.directory())
            .transpose()?;
        let point = |index: usize| {
            let (mut definition, mut labels, mut stride) =
                (json!({"kind": kind.kind()}), Vec::new(), size);
            for axis in &axes {
                stride /= axis.values.len();
                let value = &axis.values[index / stride % axis.values.len()];
                let shown = value
                    .as_str()
                    .map_or_else(|| value.to_string(), str::to_owned);
                labels.extend(axis.listed.then(|| {
                    format!(
                        "{}={}",
                        axis.key,
                        shown
                            .strip_suffix(".0")
                            .filter(|_| value.is_f64())
                            .unwrap_or(&shown)
                    )
                }));
                let holder = if axis.is_own {
                    &mut definition["parameters"]
                } else {
                    &mut definition
                };
                holder[&axis.key] = value.clone();
            }
            let algorithm: Algorithm =
                serde_json::from_value(definition).context(self.place.clone())?;
            if let Algorithm::Command(settings) = &algorithm {
                let runnable = settings
                    .command
                    .first()
                    .is_some_and(|program| !program.is_empty());
                ensure!(
                    runnable,
                    "{}: `command` must list a program and its arguments, such as [\"python3\", \"mine.py\"]",
                    self.place_of("command")
                );
            }
            let name = if labels.is_empty() {
                base.clone()
            } else {
                format!("{base}({})", labels.join(", "))
            };
            let name = Name::try_from(name)
                .map_err(|why| anyhow!("{}: with the grid's values added, {why}", self.place))?
                .0;
            let (repeats, directory) = (self.get("repeats")?, directory.clone());
            Ok(SolverRequest {
                name,
                algorithm,
                repeats,
                directory,
                model_place: self.place_of("model"),
            })
        };
        (0..size).map(point).collect()
    }

    fn directory(&self) -> Result<PathBuf> {
        let folder = Path::new(".")
            .join(self.origin.folder())
            .join(self.get::<PathBuf>("directory")?.unwrap_or_default());
        folder.canonicalize().with_context(|| {
            format!(
                "{}: cannot use the folder {}",
                self.place_of("directory"),
                folder.display()
            )
        })
    }
}

fn to_json(value: &toml::Value) -> Result<Value> {
    Ok(match value {
        toml::Value::Float(real) if !real.is_finite() => {
            bail!("{real} is out of range; use a finite number")
        }
        toml::Value::Datetime(moment) => moment.to_string().into(),
        toml::Value::Array(values) => values.iter().map(to_json).collect::<Result<_>>()?,
        toml::Value::Table(table) => Value::Object(
            table
                .iter()
                .map(|(key, value)| Ok((key.clone(), to_json(value)?)))
                .collect::<Result<_>>()?,
        ),
        other => serde_json::to_value(other)?,
    })
}
