//! Requested solvers: the study file's entries with their grids expanded, or kinds named by a flag.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use engine::model::Objective;
use engine::solvers::{Kind, Problem};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use toml::Spanned;

use super::grid::{GridAxis, GridPoint, Owner, ParameterGrid};
use super::space::{check_fit, check_support};
use super::toml_file::{SolverEntry, StudyText};
use super::wording::in_plain_words;
use crate::definition::{Method, MethodKind, Noise, Space, StudyDefinition, grid_name};
use crate::program::{CommandSettings, LIST_KEYS};
use crate::study::limits::{
    MAX_DEFINITION_BYTES, MAX_PARAMETER_DEPTH, Name, Repeats, VersionNumber, check_solvers,
};
use crate::study::versions::exported::ExportedFile;

/// The keys of any solver that are no part of its definition, and never a grid.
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

/// What `export` writes of a solver's history.
#[derive(Debug, Default)]
pub(crate) struct ExportedKeys {
    pub version: Option<VersionNumber>,
    pub version_of: Option<String>,
    pub note: Option<String>,
    /// The runs of a solver that makes none, as `record` reads them.
    pub results: Option<String>,
    pub kept_files: Vec<ExportedFile>,
}

#[derive(Clone, Debug)]
pub(crate) struct SolverRequest {
    pub name: String,
    /// The name without the values of a grid, and those values.
    family: String,
    levels: Vec<(String, Value)>,
    method: Method,
    /// Otherwise a stored solver keeps its own `scratch`.
    states_scratch: bool,
    /// The folder of the study file.
    study_folder: PathBuf,
    /// Otherwise c is the objective's usual one.
    states_c: bool,
    pub repeats: Option<Repeats>,
    pub directory: Option<PathBuf>,
    /// The hash that the declared files must have, as `export` writes it, and where that stands.
    pub files_hash: Option<(String, String)>,
    pub seeds: Option<String>,
    pub sets: Option<BTreeSet<String>>,
    pub space: Option<Space>,
    /// Whether the user accepts that it plans for the scenarios that it is scored on.
    pub in_sample: bool,
    pub exported: Arc<ExportedKeys>,
    /// Where the study file names its model, for a message.
    pub model_place: String,
    /// Where the solver is asked for.
    pub place: String,
}

impl SolverRequest {
    /// The name without the values of a grid.
    pub fn family(&self) -> &str {
        &self.family
    }

    /// The solver itself, or one for each level if its `model` names a sweep.
    pub fn for_each_level(&self, study: &StudyDefinition) -> Result<Vec<Self>> {
        let noises = self.method.model().map(|model| study.levels_of(model));
        let Some(noises) = noises.filter(|noises| !noises.is_empty()) else {
            return Ok(vec![self.clone()]);
        };

        let at_level = |noise: &&Noise| {
            let mut levels = self.levels.clone();
            levels.retain(|(key, _)| key != "model");
            let place = levels.partition_point(|(key, _)| key.as_str() < "model");
            levels.insert(place, ("model".into(), noise.name.as_str().into()));

            let mut definition = serde_json::to_value(&self.method)?;
            definition["model"] = noise.name.as_str().into();
            Ok(Self {
                name: checked_name(&self.family, &levels, &self.model_place)?,
                levels,
                method: definition.try_into()?,
                ..self.clone()
            })
        };
        noises.iter().map(at_level).collect()
    }

    /// Returns whether this entry describes a stored program word for word. That program keeps its
    /// own list of files, and its own `scratch` where the entry has none.
    pub fn describes(&self, stored: &Method) -> bool {
        let Some((mut written, stored)) = self.method.command().cloned().zip(stored.command())
        else {
            return false;
        };
        if !self.states_scratch {
            written.scratch = stored.scratch;
        }
        written == *stored
    }

    /// Refuses a solver that does not serve one of the problems.
    pub fn method(&self, objective: Objective, problems: &[Problem]) -> Result<Method> {
        let problems = if self.exported.version_of.is_some() {
            &[]
        } else {
            problems
        };
        // The list of an exported solver is complete, and its hash is of exactly those files.
        if let Some((settings, directory)) = self.method.command().zip(self.directory.as_ref())
            && self.files_hash.is_none()
        {
            let settings = settings.with_named_files(directory, &self.study_folder);
            return Ok(Method::Command(Box::new(settings)));
        }
        let Some(mut algorithm) = self.method.algorithm().cloned() else {
            return Ok(self.method.clone());
        };
        if !self.states_c {
            algorithm = algorithm.with_usual_blend(objective);
        }
        for &problem in problems {
            let checked = algorithm.check(problem);
            checked.map_err(|why| anyhow!("{}: {why}", self.place))?;
        }
        let method = Method::BuiltIn(algorithm);
        if let Some(space) = &self.space {
            check_support(space, &method, problems).context(self.place.clone())?;
        }
        Ok(method)
    }
}

/// Serves `--solvers` with the study file's solvers of these kinds, and a default one for a kind
/// that it lacks.
pub(crate) fn of_kinds(kinds: &[Kind], mut requests: Vec<SolverRequest>) -> Vec<SolverRequest> {
    let kinds: Vec<MethodKind> = kinds.iter().copied().map(MethodKind::BuiltIn).collect();
    requests.retain(|request| kinds.contains(&request.method.kind()));
    for kind in kinds {
        if requests.iter().all(|request| request.method.kind() != kind) {
            requests.push(SolverRequest {
                name: default_name(kind),
                family: default_name(kind),
                levels: Vec::new(),
                method: kind.with_defaults(Objective::default()),
                states_scratch: false,
                study_folder: PathBuf::new(),
                states_c: false,
                place: "--solvers".into(),
                repeats: None,
                directory: None,
                files_hash: None,
                seeds: None,
                sets: None,
                space: None,
                in_sample: false,
                exported: Arc::default(),
                model_place: String::new(),
            });
        }
    }
    requests
}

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

fn default_name(kind: MethodKind) -> String {
    kind.name().to_uppercase()
}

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

/// One `[[solvers]]` table.
struct SolverTable<'a> {
    keys: &'a SolverEntry,
    origin: &'a StudyText,
    place: String,
}

impl SolverTable<'_> {
    /// `room` is how many bytes of definitions the study file may still ask for.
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

    /// A warning for each thing about a command that would pass unnoticed.
    fn warnings(&self, request: &SolverRequest) -> Vec<String> {
        let warnings = request
            .method
            .command()
            .into_iter()
            .flat_map(CommandSettings::warnings);
        warnings
            .map(|doubt| format!("warning: {}: {}", self.place_of(doubt.key), doubt.why))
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

    /// The kind is as stated, or else as a `command` key or the name implies.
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
        if let Some(fault) = method.command().and_then(CommandSettings::first_error) {
            bail!("{}: {}", self.place_of(fault.key), fault.why);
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

/// `depth` counts the lists and tables around the value.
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
