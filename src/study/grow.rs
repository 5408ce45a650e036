//! The stored plan plus a request. A plan only grows, and a contradiction is refused with the difference named.

use std::collections::HashMap;

use anyhow::{Context, Result, bail, ensure};
use serde::Serialize;

use super::request::{NoiseRequest, Request};
use super::sets::{Content, DEFAULT_NAME, DesignRequest};
use super::solvers::{SolverRequest, of_kinds};
use crate::host::quote;
use crate::runner::versions;
use crate::solvers::Algorithm;
use crate::store::{Design, InstanceSet, Noise, Plan, Reference, Solver, Source, Tally};
use crate::uncertainty::Distribution;

const NEW_STUDY: &str = "or start another study with --db";

pub(super) fn grown(
    stored: Option<&Plan>,
    request: &Request,
    tallies: &HashMap<i64, Tally>,
) -> Result<Plan> {
    let is_new = stored.is_none();
    let (seed, search) = (request.seed.map(|seed| seed.0), request.reference_search);
    let fresh = || Plan {
        seed: seed.unwrap_or(1),
        reference_search: search.unwrap_or_default(),
        ..Plan::default()
    };
    let mut plan = stored.map_or_else(fresh, Plan::clone);
    ensure!(
        plan.shard.is_none(),
        "this file is a shard; add to the study that it was split from"
    );
    if let Some(seed) = seed.filter(|&seed| seed != plan.seed) {
        bail!(
            "the study has seed {}, not {seed}; leave the seed out, {NEW_STUDY}",
            plan.seed
        );
    }
    if let Some(search) = search.filter(|&search| search != plan.reference_search) {
        bail!(
            "the study's `reference_search` has {}; keep it, {NEW_STUDY}",
            difference(&plan.reference_search, &search)?
        );
    }
    plan.directory = request.directory.clone().or(plan.directory);
    plan.references
        .extend(request.references.as_deref().unwrap_or(if is_new {
            &Reference::ALL
        } else {
            &[]
        }));
    grow_sets(&mut plan, request, is_new)?;

    let paper_noise = [NoiseRequest {
        name: "erlang".into(),
        distribution: Distribution::Erlang,
        draws: None,
    }];
    if request.noises.is_none() {
        plan.noises.iter_mut().for_each(|noise| {
            noise.draws = noise.draws.max(request.draws.map_or(0, |draws| draws.0))
        });
    }
    for noise in request
        .noises
        .as_deref()
        .unwrap_or(if is_new { &paper_noise } else { &[] })
    {
        grow_noise(
            &mut plan,
            noise,
            request.draws.or(noise.draws).map(|draws| draws.0),
        )?;
    }
    let paper_solvers = of_kinds(
        &[
            Algorithm::Ad(Default::default()),
            Algorithm::Ap(Default::default()),
        ],
        Vec::new(),
    );
    for solver in request
        .solvers
        .as_deref()
        .unwrap_or(if is_new { &paper_solvers } else { &[] })
    {
        grow_solver(&mut plan, solver, tallies)?;
    }
    Ok(plan)
}

/// "c = 0.8, not 0.6", for each key that differs.
fn difference(stored: &impl Serialize, requested: &impl Serialize) -> Result<String> {
    let (stored, requested) = (
        serde_json::to_value(stored)?,
        serde_json::to_value(requested)?,
    );
    let keys = stored
        .as_object()
        .into_iter()
        .flatten()
        .filter(|(key, value)| requested[key] != **value);
    let relevant = keys.filter(|(key, _)| stored["kind"] == requested["kind"] || *key == "kind");
    Ok(relevant
        .map(|(key, value)| format!("{key} = {value}, not {}", requested[key]))
        .collect::<Vec<_>>()
        .join(", and "))
}

fn grow_sets(plan: &mut Plan, request: &Request, is_new: bool) -> Result<()> {
    let flagged = |design: &DesignRequest| DesignRequest {
        sizes: Some(request.sizes.clone())
            .filter(|sizes| !sizes.is_empty())
            .or(design.sizes.clone()),
        per_cell: request.per_cell.or(design.per_cell),
        ..design.clone()
    };
    let mut designs: Vec<(String, DesignRequest)> = Vec::new();
    for set in request.sets.iter().flatten() {
        match &set.content {
            Content::Generated(design) => {
                grow_set(plan, &set.name, |stored| {
                    grown_design(stored, &flagged(design))
                })?;
            }
            Content::Imported { files, .. } => grow_set(plan, &set.name, |stored| match stored {
                None => Ok(Source::Imported(files.clone())),
                Some(Source::Imported(stored)) => Ok(Source::Imported(stored | files)),
                Some(Source::Generated(_)) => {
                    bail!("it is generated, not imported; give the new one another name")
                }
            })?,
        }
    }
    let has_flags = !request.sizes.is_empty() || request.per_cell.is_some();
    if let Some(sets) = &request.sets {
        let generates = sets
            .iter()
            .any(|set| matches!(set.content, Content::Generated(_)));
        ensure!(
            generates || !has_flags,
            "--sizes and --per-cell shape generated instances, and these are all imported; leave them out"
        );
    } else if is_new || has_flags {
        for set in &plan.sets {
            if let Source::Generated(design) = &set.source {
                designs.push((
                    set.name.clone(),
                    DesignRequest {
                        due_dates: design.due_dates,
                        ..DesignRequest::default()
                    },
                ));
            }
        }
        if designs.is_empty() {
            designs.push((DEFAULT_NAME.into(), DesignRequest::default()));
        }
    }
    designs.iter().try_for_each(|(name, design)| {
        grow_set(plan, name, |stored| grown_design(stored, &flagged(design)))
    })
}

fn grow_set(
    plan: &mut Plan,
    name: &str,
    grow: impl FnOnce(Option<&Source>) -> Result<Source>,
) -> Result<()> {
    let id = plan.sets.last().map_or(1, |set| set.id + 1);
    match plan.sets.iter_mut().find(|set| set.name == name) {
        Some(set) => {
            set.source = grow(Some(&set.source))
                .with_context(|| format!("the study's instance set {name:?} differs"))?
        }
        None => plan.sets.push(InstanceSet {
            id,
            name: name.into(),
            source: grow(None)?,
        }),
    }
    Ok(())
}

fn grown_design(stored: Option<&Source>, request: &DesignRequest) -> Result<Source> {
    fn union<T: Copy + PartialOrd>(
        stored: Option<&Vec<T>>,
        requested: Option<Vec<T>>,
        paper: Vec<T>,
    ) -> Vec<T> {
        let mut all = if stored.is_none() {
            requested.unwrap_or(paper)
        } else {
            requested.unwrap_or_default()
        };
        all.extend(stored.into_iter().flatten());
        all.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        all.dedup();
        all
    }
    let stored = match stored {
        Some(Source::Imported(_)) => {
            bail!("it is imported, not generated; give the new one another name")
        }
        Some(Source::Generated(design)) => Some(design),
        None => None,
    };
    if let Some(stored) = stored.filter(|stored| stored.due_dates != request.due_dates) {
        let (was, now) = (
            serde_json::to_string(&stored.due_dates)?,
            serde_json::to_string(&request.due_dates)?,
        );
        bail!("it has due_dates = {was}, not {now}; give the new one another name");
    }
    let paper = Design::paper();
    let levels = |levels: &Option<Vec<super::limits::Level>>| {
        levels
            .as_ref()
            .map(|it| it.iter().map(|level| level.0).collect())
    };
    let per_cell = request
        .per_cell
        .map(|count| count.0 as usize)
        .max(stored.map(|it| it.per_cell));
    Ok(Source::Generated(Design {
        sizes: union(
            stored.map(|it| &it.sizes),
            request
                .sizes
                .as_ref()
                .map(|it| it.iter().map(|size| size.get()).collect()),
            paper.sizes,
        ),
        tf: union(stored.map(|it| &it.tf), levels(&request.tf), paper.tf),
        rdd: union(stored.map(|it| &it.rdd), levels(&request.rdd), paper.rdd),
        per_cell: per_cell.unwrap_or(paper.per_cell),
        due_dates: request.due_dates,
    }))
}

fn grow_noise(plan: &mut Plan, request: &NoiseRequest, draws: Option<i64>) -> Result<()> {
    let (name, distribution) = (request.name.clone(), request.distribution);
    let id = plan.noises.last().map_or(1, |noise| noise.id + 1);
    match plan.noises.iter_mut().find(|noise| noise.name == name) {
        Some(noise) => {
            let stored = noise.distribution;
            ensure!(
                stored == distribution,
                "the study's noise {name:?} is {stored}, not {distribution}; give the new one another name"
            );
            noise.draws = noise.draws.max(draws.unwrap_or(0));
        }
        None => plan.noises.push(Noise {
            id,
            name,
            distribution,
            draws: draws.unwrap_or(100),
        }),
    }
    Ok(())
}

fn grow_solver(
    plan: &mut Plan,
    request: &SolverRequest,
    tallies: &HashMap<i64, Tally>,
) -> Result<()> {
    let SolverRequest {
        name,
        algorithm,
        directory,
        ..
    } = request;
    if let Some(model) = algorithm
        .model()
        .filter(|&model| plan.noises.iter().all(|it| it.name != model))
    {
        let names: Vec<&str> = plan.noises.iter().map(|noise| &*noise.name).collect();
        bail!(
            "{}: `model` is {model:?}, which is no noise of the study; use one of {names:?}",
            request.model_place
        );
    }
    let version = versions::current(algorithm, directory.as_deref())
        .with_context(|| format!("solver {name}"))?;
    let repeats = request.repeats.map_or(1, |repeats| repeats.0);
    let id = plan.solvers.last().map_or(1, |solver| solver.id + 1);
    let Some(solver) = plan.solvers.iter_mut().find(|solver| solver.name == *name) else {
        let (name, algorithm, directory) = (name.clone(), algorithm.clone(), directory.clone());
        plan.solvers.push(Solver {
            id,
            name,
            algorithm,
            repeats,
            version,
            directory,
        });
        return Ok(());
    };
    ensure!(
        solver.algorithm == *algorithm,
        "the study's solver {name} has {}; give the new one another name, or remove the old one with `tracker forget {} --drop`",
        difference(&solver.algorithm, algorithm)?,
        quote(name)
    );
    versions::adopt(solver, version, tallies)?;
    (solver.repeats, solver.directory) = (solver.repeats.max(repeats), directory.clone());
    Ok(())
}
