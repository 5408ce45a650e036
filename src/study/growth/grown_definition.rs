//! Merging a request into a study's definition. A definition only grows, and a request that contradicts it is
//! refused with the difference named.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Result, ensure};
use engine::solvers::Kind;

use super::difference::difference;
use super::grown_noises::{check_references, grow_noises, warn_of_noises, with_breakdowns};
use super::grown_sets::grow_sets;
use super::grown_solvers::SolverGrowth;
use super::problems::{default_objective, problems};
use crate::definition::{Folder, Reference, StudyDefinition};
use crate::host::say;
use crate::store::{InstanceSummary, RunCounts};
use crate::study::limits::{self, Seed};
use crate::study::request::combined::{Request, distinct};
use crate::study::request::solvers::of_kinds;

const DEFAULT_SEED: i64 = 1;
const NEW_STUDY: &str = "or start another study with --db";

/// Returns the `stored` definition with the request added. Whatever the request leaves out stays as stored, or in
/// a new study takes its default.
pub(super) fn grown(
    stored: Option<&StudyDefinition>,
    instances: &[InstanceSummary],
    request: &Request,
    run_counts: &RunCounts,
    db_path: &Path,
) -> Result<StudyDefinition> {
    let is_new = stored.is_none();
    let mut study = stored.cloned().unwrap_or_else(|| StudyDefinition {
        seed: request.seed.map_or(DEFAULT_SEED, Seed::get),
        objective: request
            .objective
            .unwrap_or_else(|| default_objective(request)),
        reference_search: request.reference_search.unwrap_or_default(),
        ..StudyDefinition::default()
    });
    check_fixed_parts(&study, request)?;

    study.directory = request
        .directory
        .clone()
        .map(Folder::at)
        .or(study.directory);
    grow_sets(&mut study, request, is_new)?;
    let problems = problems(&study, instances, request, None)?;
    let is_the_papers = problems.iter().all(|problem| problem.is_the_papers());

    grow_noises(&mut study, request, is_new)?;
    match (&request.references, with_breakdowns(&study)) {
        (Some(references), _) => study.references.extend(references),
        (None, _) if !is_new => {}
        (None, None) if is_the_papers => study
            .references
            .extend(Reference::defaults(study.objective)),
        (None, breakdowns) => {
            if let Some(noise) = breakdowns.filter(|_| is_the_papers) {
                say(format!(
                    "`cold` and `optimum` do not serve the breakdowns of noise {}, so the reference is `best`.",
                    noise.name
                ));
            }
            study.references.insert(Reference::Best);
        }
    }

    let defaults: &[Kind] = match (is_new, is_the_papers) {
        (false, _) => &[],
        (true, true) => &[Kind::Ad, Kind::Ap],
        (true, false) => &[Kind::Search, Kind::Robust],
    };
    let defaults = of_kinds(defaults, Vec::new());
    let mut solvers = Vec::new();
    for solver in request.solvers.as_ref().unwrap_or(&defaults) {
        solvers.extend(solver.for_each_level(&study)?);
        limits::check_solvers(solvers.len())?;
    }
    distinct("solvers", solvers.iter().map(|solver| &solver.name))?;
    let mut growth = SolverGrowth {
        study: &mut study,
        instances,
        request,
        run_counts,
        problems: HashMap::new(),
    };
    growth.grow(&solvers, db_path)?;

    for &problem in &problems {
        for reference in &study.references {
            reference.check(problem).map_err(anyhow::Error::msg)?;
        }
    }
    check_references(&study)?;
    warn_of_noises(&study, stored, &problems);
    Ok(study)
}

fn check_fixed_parts(study: &StudyDefinition, request: &Request) -> Result<()> {
    ensure!(
        study.shard.is_none(),
        "this file is a shard; add to the study that it was split from"
    );

    let seed = request.seed.map_or(study.seed, Seed::get);
    ensure!(
        seed == study.seed,
        "the study has seed {}, not {seed}; leave the seed out, {NEW_STUDY}",
        study.seed
    );

    let objective = request.objective.unwrap_or(study.objective);
    ensure!(
        objective == study.objective,
        "the study's objective is {}, not {objective}; leave the objective out, {NEW_STUDY}",
        study.objective
    );

    let search = request.reference_search.unwrap_or(study.reference_search);
    ensure!(
        search == study.reference_search,
        "the study's `reference_search` has {}; keep it, {NEW_STUDY}",
        difference(&study.reference_search, &search)?
    );
    Ok(())
}
