//! A solver that a study file or a flag asks for, before it is merged into a study.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use engine::model::Objective;
use engine::solvers::{Kind, Problem};
use serde_json::Value;

use super::grid::checked_name;
use super::space::check_support;
use crate::definition::{Method, MethodKind, Noise, Space, StudyDefinition};
use crate::study::limits::{Repeats, VersionNumber};
use crate::study::versions::exported::ExportedFile;

/// The keys with which `tracker export` records a solver's version history.
#[derive(Debug, Default)]
pub(crate) struct ExportedKeys {
    pub version: Option<VersionNumber>,
    pub version_of: Option<String>,
    pub note: Option<String>,
    /// The stored runs of a solver that cannot run, as the CSV text that `tracker record` reads.
    pub results: Option<String>,
    pub kept_files: Vec<ExportedFile>,
}

/// One solver that a study file or a flag asks for.
#[derive(Clone, Debug)]
pub(crate) struct SolverRequest {
    pub name: String,
    /// The name without the values that the solver takes from a grid, which are in `levels`.
    pub family: String,
    pub(super) levels: Vec<(String, Value)>,
    pub(super) method: Method,
    /// Whether the study file sets `scratch`. If not, a stored solver keeps its own value.
    pub(super) states_scratch: bool,
    pub(super) study_folder: PathBuf,
    /// Whether the study file sets `c`. If not, the objective's default applies.
    pub(super) states_c: bool,
    pub repeats: Option<Repeats>,
    pub directory: Option<PathBuf>,
    /// The hash that the declared files must have, as `export` writes it, with its place in the study file.
    pub files_hash: Option<(String, String)>,
    pub seeds: Option<String>,
    pub sets: Option<BTreeSet<String>>,
    pub space: Option<Space>,
    /// Whether the user accepts that the solver plans for the same scenarios that it is scored on.
    pub in_sample: bool,
    pub exported: Arc<ExportedKeys>,
    /// The place of the `model` key in the study file, for error messages.
    pub model_place: String,
    /// The place in the study file, or the flag, that asks for the solver, for error messages.
    pub place: String,
}

impl SolverRequest {
    /// Returns a solver for each level of the noise sweep that its `model` names, or else just this one.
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

    /// Returns whether this request, as written, has the settings of a stored program. An unstated `scratch` is ignored.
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

    /// Returns the solver's method with its defaults and implied files. Fails if it does not support one of the problems.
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

/// Returns the solvers for `--solvers`: those of the `requests` that have these kinds, and a default one for each other kind.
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

pub(super) fn default_name(kind: MethodKind) -> String {
    kind.name().to_uppercase()
}
