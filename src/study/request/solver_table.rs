//! Reading the `[[solvers]]` tables of a study file, and expanding their grids.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use engine::model::Objective;
use engine::solvers::Kind;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use toml::Spanned;

use super::grid::{GridAxis, GridPoint, Owner, ParameterGrid, checked_name, to_json};
use super::solvers::{ExportedKeys, SolverRequest, default_name};
use super::space::check_fit;
use super::toml_file::{SolverEntry, StudyText};
use super::wording::in_plain_words;
use crate::definition::{Method, MethodKind, Space};
use crate::program::{CommandSettings, LIST_KEYS};
use crate::study::limits::{MAX_DEFINITION_BYTES, Name, check_solvers};

/// The keys that any `[[solvers]]` table may have besides its method's settings. Their lists never make a grid.
const ENTRY_KEYS: [&str; 11] = [
    "space",
    "in_sample",
    "name",
    "repeats",
    "seeds",
    "sets",
    "version",
    "version_of",
    "note",
    "results",
    "kept_files",
];

pub(super) fn from_entries(
    entries: &[Spanned<SolverEntry>],
    origin: &StudyText,
    notes: &mut Vec<String>,
) -> Result<Vec<SolverRequest>> {
    let mut requests = Vec::new();
    let mut room = MAX_DEFINITION_BYTES;
    for entry in entries {
        let entry = SolverTable {
            keys: entry.get_ref(),
            origin,
            place: origin.place(entry.span()),
        };
        let expanded = entry.expand(&mut room)?;
        notes.extend(
            expanded
                .iter()
                .take(1)
                .flat_map(|first| entry.warnings(first)),
        );
        requests.extend(expanded);
        check_solvers(requests.len())?;
    }
    Ok(requests)
}

/// One `[[solvers]]` table of a study file.
struct SolverTable<'a> {
    keys: &'a SolverEntry,
    origin: &'a StudyText,
    place: String,
}

impl SolverTable<'_> {
    /// Returns the solvers of the table's grid. `room` is the remaining allowance for definitions, in bytes.
    fn expand(&self, room: &mut usize) -> Result<Vec<SolverRequest>> {
        let name: Option<Name> = self.get("name")?;
        let kind = self.kind(name.as_ref())?;
        let base_name = name.map_or(default_name(kind), |name| name.0);

        let grid = self.grid(kind)?;
        let points = grid.points().context(self.place.clone())?;
        *room = room.checked_sub(grid.bytes()).with_context(|| {
            format!(
                "{}: the solvers' settings would take more than the limit of {} MB, since each \
                 solver of a grid has its own copy; pass large data in a file",
                self.place,
                MAX_DEFINITION_BYTES / 1_000_000
            )
        })?;
        let is_kept = self.keys.contains_key("version_of");
        let directory = (kind == MethodKind::Command && !is_kept)
            .then(|| self.directory())
            .transpose()?;

        let study_folder = Path::new(".").join(self.origin.folder());
        let study_folder = study_folder.canonicalize().unwrap_or(study_folder);

        let name_at = |key: &str| anyhow::Ok(self.get::<Name>(key)?.map(|name| name.0));
        let exported = Arc::new(ExportedKeys {
            version: self.get("version")?,
            version_of: name_at("version_of")?,
            note: self.get("note")?,
            results: self.get("results")?,
            kept_files: self.get("kept_files")?.unwrap_or_default(),
        });
        ensure!(
            exported.results.is_none()
                || exported.version_of.is_some()
                || kind == MethodKind::Recorded,
            "{}: `results` belongs to a solver of the kind recorded, or to a kept version",
            self.place_of("results")
        );

        let request = |mut point: GridPoint| {
            point.definition["kind"] = kind.name().into();
            if kind == MethodKind::Command && !self.keys.contains_key("scratch") {
                // A definition without the key would be read as a stored one from before this default.
                point.definition["scratch"] = true.into();
            }
            let method = self.method(point.definition)?;
            Ok(SolverRequest {
                space: self.space(&method, &point.levels)?,
                method,
                name: checked_name(&base_name, &point.levels, &self.place)?,
                family: base_name.clone(),
                levels: point.levels,
                repeats: self.get("repeats")?,
                directory: directory.clone(),
                files_hash: self
                    .get("files_hash")?
                    .map(|hash| (hash, self.place_of("files_hash"))),
                seeds: name_at("seeds")?,
                sets: self.get("sets")?,
                in_sample: self.get("in_sample")?.unwrap_or(false),
                exported: Arc::clone(&exported),
                model_place: self.place_of("model"),
                states_scratch: self.keys.contains_key("scratch"),
                study_folder: study_folder.clone(),
                states_c: self.keys.contains_key("c"),
                place: self.place_of("c"),
            })
        };
        points.map(request).collect()
    }

    /// Returns a warning for each setting of a program that is probably a mistake.
    fn warnings(&self, request: &SolverRequest) -> Vec<String> {
        let warnings = request
            .method
            .command()
            .into_iter()
            .flat_map(CommandSettings::warnings);
        warnings
            .map(|issue| format!("warning: {}: {}", self.place_of(issue.key), issue.why))
            .collect()
    }

    fn place_of(&self, key: &str) -> String {
        match self.keys.get(key) {
            Some(value) => self.origin.place(value.span()),
            None => self.place.clone(),
        }
    }

    fn get<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
        let value = self
            .keys
            .get(key)
            .map(|value| value.get_ref().clone().try_into());
        value.transpose().map_err(|error: toml::de::Error| {
            anyhow!(
                "{}: {}",
                self.place_of(key),
                in_plain_words(error.message())
            )
        })
    }

    /// Returns the solver's kind: the stated one, or else the one that a `command` key or the name implies.
    fn kind(&self, name: Option<&Name>) -> Result<MethodKind> {
        let stated: Option<String> = self.get("kind")?;
        let kind = match &stated {
            Some(stated) => MethodKind::named(stated),
            None if self.keys.contains_key("command") => Some(MethodKind::Command),
            None => name.and_then(|name| MethodKind::named(&name.0)),
        };

        kind.with_context(|| {
            let problem = match stated {
                Some(kind) => format!("unknown kind `{kind}`"),
                None => "the solver has no `kind`".into(),
            };
            let kinds = MethodKind::all()
                .map(MethodKind::name)
                .collect::<Vec<_>>()
                .join("`, `");
            let message = format!("{problem}, expected one of `{kinds}`");
            format!("{}: {}", self.place_of("kind"), in_plain_words(&message))
        })
    }

    fn grid(&self, kind: MethodKind) -> Result<ParameterGrid> {
        let valid = valid_keys(kind)?;
        let mut grid = ParameterGrid::default();

        for (key, value) in self.keys {
            let place = self.place_of(key);
            if !valid.contains(key) {
                let valid = valid.join("`, `");
                let message =
                    format!("unknown key `{key}` for kind {kind}, expected one of `{valid}`");
                bail!("{place}: {}", in_plain_words(&message));
            }

            let value = to_json(value.get_ref(), 0).with_context(|| format!("{place}: `{key}`"))?;
            add_axes(&mut grid, kind, key, value).context(place)?;
        }
        Ok(grid)
    }

    fn method(&self, definition: Value) -> Result<Method> {
        let method = Method::try_from(definition).context(self.place.clone())?;
        if let Some(issue) = method.command().and_then(CommandSettings::first_error) {
            bail!("{}: {}", self.place_of(issue.key), issue.why);
        }
        Ok(method)
    }

    fn space(&self, method: &Method, levels: &[(String, Value)]) -> Result<Option<Space>> {
        let Some(entry) = self.keys.get("space") else {
            return Ok(None);
        };
        let read = || {
            let space = Space::try_from(to_json(entry.get_ref(), 0).context("`space`")?)?;
            let mut own_keys = valid_keys(method.kind())?;
            own_keys.retain(|key| !ENTRY_KEYS.contains(&key.as_str()));
            check_fit(&space, method, &own_keys, levels)?;
            anyhow::Ok(Some(space))
        };
        read().context(self.place_of("space"))
    }

    fn directory(&self) -> Result<PathBuf> {
        let stated: PathBuf = self.get("directory")?.unwrap_or_default();
        let folder = Path::new(".").join(self.origin.folder()).join(stated);
        folder.canonicalize().with_context(|| {
            format!(
                "{}: cannot use the folder {}",
                self.place_of("directory"),
                folder.display()
            )
        })
    }
}

fn valid_keys(kind: MethodKind) -> Result<Vec<String>> {
    let defaults = serde_json::to_value(kind.with_defaults(Objective::default()))?;
    let parameters = defaults.as_object().into_iter().flatten();

    let mut keys: Vec<String> = parameters.map(|(key, _)| key.clone()).collect();
    keys.extend(ENTRY_KEYS.map(String::from));
    if kind == MethodKind::BuiltIn(Kind::Robust) {
        keys.push("risk".into());
    }
    if kind == MethodKind::Command {
        keys.extend(
            ["answer_form", "directory", "fixed_parameters", "files_hash"].map(String::from),
        );
    }
    Ok(keys)
}

fn add_axes(grid: &mut ParameterGrid, kind: MethodKind, key: &str, value: Value) -> Result<()> {
    match (key, value) {
        ("kind" | "directory" | "files_hash", _) => Ok(()),
        _ if ENTRY_KEYS.contains(&key) => Ok(()),
        ("parameters", Value::Object(own)) => own
            .into_iter()
            .try_for_each(|(name, value)| grid.add(GridAxis::listed(Owner::Program, &name, value))),
        ("fixed_parameters", Value::Object(own)) => own
            .into_iter()
            .try_for_each(|(name, value)| grid.add(GridAxis::fixed(Owner::Program, &name, value))),
        ("parameters" | "fixed_parameters", _) => {
            bail!("`{key}` must be a table, such as {{ width = 3 }}")
        }
        (_, value) => {
            let axis = match key {
                _ if LIST_KEYS.contains(&key) => GridAxis::fixed(Owner::Tracker, key, value),
                _ => GridAxis::listed(Owner::Tracker, key, value),
            };
            // Each value is checked by itself, so that an error can name its key and line.
            for value in &axis.values {
                Method::try_from(json!({"kind": kind.name(), key: value}))
                    .map_err(|error| anyhow!("`{key}`: {}", in_plain_words(&error.to_string())))?;
            }
            grid.add(axis)
        }
    }
}
