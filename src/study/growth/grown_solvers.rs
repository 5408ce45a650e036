//! Merging the requested solvers into a study's definition, as new solvers, new versions or members of a larger
//! grid.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use engine::solvers::Problem;
use engine::text::quote;

use super::difference::difference;
use super::models::{check_in_sample, check_model, with_resolved_model};
use super::problems::problems;
use crate::definition::{Folder, GridPlace, Method, Solver, StudyDefinition, Version};
use crate::host::say;
use crate::store::{InstanceSummary, RunCounts};
use crate::study::limits::Repeats;
use crate::study::request::combined::{Request, distinct};
use crate::study::request::solvers::SolverRequest;
use crate::study::runner::folders::relocated;
use crate::study::runner::versions;

type SetNames = Option<BTreeSet<String>>;

/// The state needed to merge the requested solvers into a study's definition.
pub(super) struct SolverGrowth<'a> {
    pub study: &'a mut StudyDefinition,
    pub instances: &'a [InstanceSummary],
    pub request: &'a Request,
    pub run_counts: &'a RunCounts,
    /// A cache of the kinds of problem in each choice of instance sets, which all the solvers of a grid share.
    pub problems: HashMap<SetNames, Vec<Problem>>,
}

impl SolverGrowth<'_> {
    pub fn grow(&mut self, requests: &[SolverRequest], db_path: &Path) -> Result<()> {
        let names: HashSet<&str> = requests.iter().map(|request| &*request.name).collect();
        for request in requests {
            self.grow_solver(request, &names)?;
        }
        if self.request.new_version.is_some() {
            self.version_changed_files(db_path, &names)?;
        }
        distinct(
            "solvers",
            self.study.solvers.iter().map(|solver| &solver.name),
        )?;

        let runnable = self
            .study
            .solvers
            .iter()
            .filter(|solver| solver.is_runnable());
        for solver in runnable.cloned().collect::<Vec<_>>() {
            for problem in self.problems_of(&solver.sets)? {
                check_support(&solver, problem)?;
            }
        }
        Ok(())
    }

    fn problems_of(&mut self, sets: &SetNames) -> Result<Vec<Problem>> {
        if !self.problems.contains_key(sets) {
            let found = problems(self.study, self.instances, self.request, sets.as_ref())?;
            self.problems.insert(sets.clone(), found);
        }
        Ok(self.problems[sets].clone())
    }

    fn grow_solver(&mut self, request: &SolverRequest, requested: &HashSet<&str>) -> Result<()> {
        let name = &request.name;
        for set in request.sets.iter().flatten() {
            let known = self.study.known_sets(std::slice::from_ref(set));
            let known = known.with_context(|| format!("solver {name}: `sets`"))?;
            ensure!(
                known.len() == 1,
                "solver {name}: write each of its `sets` by itself, as in [\"a\", \"b\"]"
            );
        }
        let method = request.method(self.study.objective, &self.problems_of(&request.sets)?)?;
        let method = with_resolved_model(method, request, self.study);
        if request.exported.version_of.is_some() {
            return self.add_kept(request, method);
        }
        let stored_method = self.stored_method(request, &method, requested);
        if let Some(stored) = &stored_method {
            warn_of_unlisted_code(name, stored, &method);
        }
        let method = stored_method.unwrap_or(method);
        check_model(&method, request, self.study)?;
        let version = checked_version(request, &method)?;

        let stored = self
            .study
            .solvers
            .iter()
            .position(|solver| solver.name == *name);
        let stored = stored.or_else(|| self.in_smaller_grid(request, &method, requested));
        let stored_solver = stored.map(|index| &self.study.solvers[index]);
        check_in_sample(&method, request, stored_solver, self.study)?;
        if let Some(index) = stored {
            self.update_file_list(index, &method, &version);
        }
        let index = match stored {
            Some(index) if self.needs_new_version(index, request, &method, &version)? => {
                let kept = versions::keep(self.study, index, |name| requested.contains(name))?;
                let seeds = kept.seeds.clone();
                self.add(request, method, version, Some(seeds))
            }
            Some(index) => {
                versions::adopt(&mut self.study.solvers[index], version, self.run_counts)?;
                index
            }
            None => self.add(request, method, version, None),
        };

        let solver = &mut self.study.solvers[index];
        solver.repeats = solver.repeats.max(request.repeats.map_or(1, Repeats::get));
        solver.directory = request.directory.clone().map(Folder::at);
        solver.space = request.space.clone().or(solver.space.take());
        solver.sets.clone_from(&request.sets);
        if let Some(sets) = &mut solver.sets {
            for set in self
                .run_counts
                .sets(solver.id)
                .filter(|&set| sets.insert(set.clone()))
            {
                say(format!(
                    "warning: solver {name} has runs on the set {set}, and so stays on it. To take it off, \
                     use `tracker forget {} --set {}` and generate again.",
                    quote(name),
                    quote(set)
                ));
            }
        }
        Ok(())
    }

    /// Returns the method of the stored program that the request describes, which keeps its `files` and
    /// `scratch`. Returns `None` if there is none, or if it is about to get a new version with the present
    /// defaults.
    fn stored_method(
        &self,
        request: &SolverRequest,
        method: &Method,
        requested: &HashSet<&str>,
    ) -> Option<Method> {
        let is_in_smaller_grid = |solver: &&Solver| {
            !requested.contains(&*solver.name)
                && request.family == solver.family()
                && request.describes(&solver.method)
        };
        let mut runnable = self.study.solvers.iter().filter(|it| it.is_runnable());
        let stored = self.study.solver_named(&request.name);
        let stored = stored.or_else(|| runnable.find(is_in_smaller_grid))?;

        let has_same_files = || {
            let found = versions::current(&stored.method, request.directory.as_deref());
            found.is_ok_and(|found| found == stored.version)
        };
        let stays = request.describes(&stored.method)
            && (self.request.new_version.is_none()
                || (has_same_files() && unlisted_code(&stored.method, method).is_empty()));
        stays.then(|| stored.method.clone())
    }

    /// Replaces the list of `files` of a program that has no successful run. Adding a file is the usual fix after
    /// its runs have failed for lack of one.
    fn update_file_list(&mut self, index: usize, method: &Method, version: &Version) {
        let solver = &mut self.study.solvers[index];
        let is_free = solver.is_runnable()
            && self.request.new_version.is_none()
            && self.run_counts.ok(solver.id) == 0
            && solver.version != *version;
        if let (Method::Command(stored), Some(wanted), true) =
            (&mut solver.method, method.command(), is_free)
        {
            stored.files.clone_from(&wanted.files);
        }
    }

    /// Returns the index of a stored solver with the same method in a grid of fewer axes, and renames it to the
    /// requested name. A solver whose grid has already grown is also found by its earlier name.
    fn in_smaller_grid(
        &mut self,
        request: &SolverRequest,
        method: &Method,
        requested: &HashSet<&str>,
    ) -> Option<usize> {
        let place_of = |name: &str| {
            let place = GridPlace::of(name, &serde_json::to_value(method).ok()?);
            place.or(Some(GridPlace {
                family: name.into(),
                values: Default::default(),
            }))
        };
        let new = place_of(&request.name)?;
        let is_part_of = |part: &GridPlace, whole: &GridPlace| {
            part.family == whole.family
                && part.values.keys().all(|key| whole.values.contains_key(key))
        };

        let mut alike = self.study.solvers.iter().enumerate().filter(|(_, solver)| {
            solver.is_runnable()
                && solver.method == *method
                && !requested.contains(&*solver.name)
                && request
                    .seeds
                    .as_ref()
                    .is_none_or(|seeds| *seeds == solver.seeds)
        });
        let (index, has_grown) = alike.find_map(|(index, solver)| {
            let old = place_of(&solver.name)?;
            let was_so_named = solver.seeds == request.name && is_part_of(&new, &old);
            (is_part_of(&old, &new) || was_so_named).then_some((index, !was_so_named))
        })?;

        if has_grown {
            let old = self.study.solvers[index].name.clone();
            self.study.rename_solver(&old, &request.name);
        }
        Some(index)
    }

    /// Returns whether the solver at `index` has changed and must become a kept version. Fails if its settings
    /// have changed and the request does not ask for a new version.
    fn needs_new_version(
        &self,
        index: usize,
        request: &SolverRequest,
        method: &Method,
        version: &Version,
    ) -> Result<bool> {
        let solver = &self.study.solvers[index];
        let name = &solver.name;
        ensure!(
            !solver.is_kept(),
            "{name} is the name of a kept version of {}; give the solver another `name`",
            solver.base_name()
        );

        let seeds = request.seeds.as_ref().unwrap_or(&solver.seeds);
        let has_changed = solver.method != *method || solver.seeds != *seeds;
        if self.request.new_version.is_some() {
            return Ok(has_changed || solver.version.files_hash != version.files_hash);
        }
        let what = match solver.method == *method {
            true => format!("seeds = {:?}, not {seeds:?}", solver.seeds),
            false => difference(&solver.method, method)?,
        };
        ensure!(
            !has_changed,
            "the study's solver {name} has {what}; keep both versions with --new-version, give the new \
             one another name, or remove the old one with `tracker forget {} --drop`",
            quote(name)
        );
        Ok(false)
    }

    /// Adds a solver to the study, and returns its index.
    fn add(
        &mut self,
        request: &SolverRequest,
        method: Method,
        version: Version,
        seeds: Option<String>,
    ) -> usize {
        let exported = &request.exported;
        let note = self
            .request
            .new_version
            .as_ref()
            .and_then(|it| it.note.clone());
        let solver = self.study.add_solver(&request.name, method, version);

        solver.seeds = request
            .seeds
            .clone()
            .or(seeds)
            .unwrap_or(request.name.clone());
        solver.lineage.note = note.or(exported.note.clone());
        solver.lineage.number = solver
            .lineage
            .number
            .max(exported.version.map_or(1, |it| it.get()));
        self.study.solvers.len() - 1
    }

    /// Adds a kept version that an exported study file describes. It has no files on disk.
    fn add_kept(&mut self, request: &SolverRequest, method: Method) -> Result<()> {
        let version = Version {
            revision: method.kind().revision(),
            files_hash: request.files_hash.as_ref().map(|(hash, _)| hash.clone()),
        };
        if let Some(stored) = self.study.solver_named(&request.name) {
            ensure!(
                stored.is_kept()
                    && stored.method == method
                    && stored.version.files_hash == version.files_hash,
                "the study has another solver named {}; remove this one from the study file",
                request.name
            );
            return Ok(());
        }

        let index = self.add(request, method, version, None);
        let solver = &mut self.study.solvers[index];
        solver
            .lineage
            .version_of
            .clone_from(&request.exported.version_of);
        solver.lineage.note.clone_from(&request.exported.note);
        solver.space.clone_from(&request.space);
        solver.repeats = request.repeats.map_or(1, Repeats::get);
        Ok(())
    }

    /// Makes a new version of each solver that the request leaves out, such as a tuning's winner, if
    /// its files have changed.
    fn version_changed_files(&mut self, db_path: &Path, requested: &HashSet<&str>) -> Result<()> {
        for index in 0..self.study.solvers.len() {
            let old = relocated(&self.study.solvers[index], db_path);
            if !old.is_runnable() || requested.contains(&*old.name) {
                continue;
            }
            let version = versions::current(&old.method, old.start_folder());
            // A study file may have left the solver out because its program is gone.
            if version.is_err() && !requested.is_empty() {
                continue;
            }
            let version = version.with_context(|| format!("solver {}", old.name))?;
            if version.files_hash == old.version.files_hash {
                continue;
            }

            let new = versions::renew(self.study, index, version, |name| requested.contains(name))?;
            new.directory = old.directory;
            new.lineage.note = self
                .request
                .new_version
                .as_ref()
                .and_then(|it| it.note.clone());
        }
        Ok(())
    }
}

fn checked_version(request: &SolverRequest, method: &Method) -> Result<Version> {
    let name = &request.name;
    let version = versions::current(method, request.directory.as_deref());
    let version = version.with_context(|| format!("solver {name}"))?;
    if let Some((hash, place)) = &request.files_hash {
        ensure!(
            version.files_hash.as_ref() == Some(hash),
            "{place}: the files of solver {name} have changed since this was exported. Restore \
             them, or remove `files_hash` to run them as they are now"
        );
    }
    Ok(version)
}

/// Lists the scripts and executables that the command names, and that a stored program's `files` lack.
fn unlisted_code<'a>(stored: &Method, requested: &'a Method) -> Vec<&'a str> {
    let Some((stored, requested)) = stored.command().zip(requested.command()) else {
        return Vec::new();
    };
    let unlisted = requested
        .files
        .iter()
        .filter(|it| !stored.files.contains(it));
    unlisted.map(String::as_str).collect()
}

/// Warns of a solver that was stored before its script counted as part of its version.
fn warn_of_unlisted_code(name: &str, stored: &Method, requested: &Method) {
    let unlisted = unlisted_code(stored, requested);
    if !unlisted.is_empty() {
        say(format!(
            "warning: solver {name} was stored without {} among its files, so an edit there goes unnoticed. \
             Give --new-version once to include it.",
            unlisted.join(", ")
        ));
    }
}

/// Fails if a built-in solver of the study does not support `problem`, which new instances may have brought.
fn check_support(solver: &Solver, problem: Problem) -> Result<()> {
    if let Some(Err(why)) = solver.method.algorithm().map(|it| it.check(problem)) {
        bail!(
            "the study has the solver {}: {why}, in another study with --db",
            solver.name
        );
    }
    Ok(())
}
