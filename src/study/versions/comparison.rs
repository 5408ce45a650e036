//! Comparing two versions or solvers: what has changed, and whether the second is better.

use std::collections::HashSet;

use anyhow::{Context, Result, ensure};

use super::changes;
use crate::definition::{Solver, StudyDefinition};
use crate::report::verdict::verdicts;
use crate::report::{Filter, Output, Selection};
use crate::store::Store;

pub(crate) struct VersionComparison {
    /// The changes to the settings and the files, as lines of text.
    pub lines: Vec<String>,
    pub output: Output,
}

/// Returns the pairs of solvers to compare, each as the older and the newer one.
fn pairs<'a>(
    study: &'a StudyDefinition,
    old: &str,
    new: Option<&str>,
) -> Result<Vec<[&'a Solver; 2]>> {
    if let Some(new) = new {
        ensure!(
            new != old,
            "the two names are the same; name another version"
        );
        return Ok(vec![[study.known_solver(old)?, study.known_solver(new)?]]);
    }

    let mut names = study.grid_members(old);
    if names.is_empty() || study.solver_named(old).is_some() {
        names = study.known_solvers(&[old.into()])?;
    }
    let solvers = names.iter().filter_map(|name| study.solver_named(name));
    let pairs: Vec<_> = solvers
        .filter_map(|solver| with_other_version(study, solver))
        .collect();
    ensure!(
        !pairs.is_empty(),
        "{old} has no other version; name a second solver, or keep a version with `generate --new-version`"
    );
    Ok(pairs)
}

/// Pairs a kept version with its current solver, or a current solver with its latest kept version. The older
/// comes first.
pub(crate) fn with_other_version<'a>(
    study: &'a StudyDefinition,
    solver: &'a Solver,
) -> Option<[&'a Solver; 2]> {
    if solver.is_kept() {
        return Some([solver, study.solver_named(solver.base_name())?]);
    }
    let kept = study
        .solvers
        .iter()
        .filter(|it| it.is_kept() && it.base_name() == solver.name);
    Some([kept.max_by_key(|it| it.lineage.number)?, solver])
}

impl VersionComparison {
    /// Compares the solver `old` with `new`. Without `new`, each solver that `old` matches is compared with its
    /// other version. The solvers in `filter` are ignored.
    pub fn new(store: &mut Store, old: &str, new: Option<&str>, filter: &Filter) -> Result<Self> {
        let study = store.definition()?;
        let pairs = pairs(&study, old, new)?;

        let mut lines = Vec::new();
        let mut files_shown = HashSet::new();
        let mut outputs = Vec::new();
        for &[old, new] in &pairs {
            if pairs.len() > 1 {
                lines.push(format!("{} -> {}", old.name, new.name));
            }
            lines.extend(changes::of_settings(old, new)?);
            // A grid's members share their files, whose changes are then shown once.
            if files_shown.insert([old, new].map(|it| &it.version.files_hash)) {
                lines.extend(changes::of_files(store, old, new)?);
            }

            let filter = Filter {
                solvers: vec![new.name.clone()],
                baseline: Some(old.name.clone()),
                all_versions: false,
                ..filter.clone()
            };
            let selection = Selection::new(store, &filter)?;
            outputs.push(verdicts(store, &selection)?);
        }

        let output = outputs.into_iter().reduce(Output::followed_by);
        Ok(Self {
            lines,
            output: output.context("there is nothing to compare")?,
        })
    }
}
