//! The stored plan plus a request. A plan only grows, and a contradiction is refused with the
//! difference named.

use anyhow::{Context, Result, bail, ensure};

use super::difference::difference;
use super::grown_noises::{check_references, grow_noises, warn_of_noises, with_breakdowns};
use super::grown_sets::grow_sets;
use super::problems::{problems, usual_objective};
use crate::host::{quote, say};
use crate::plan::{Folder, Plan, Reference, Solver, SolverId};
use crate::solvers::{Kind, Problem};
use crate::store::{Listed, Tallies};
use crate::study::limits::{self, Repeats, Seed};
use crate::study::request::combined::{Request, distinct};
use crate::study::request::solvers::{SolverRequest, of_kinds};
use crate::study::runner::versions;

const DEFAULT_SEED: i64 = 1;
const NEW_STUDY: &str = "or start another study with --db";

/// What the request leaves out stays as stored, or in a new study is the paper's.
pub(super) fn grown(
    stored: Option<&Plan>,
    instances: &[Listed],
    request: &Request,
    tallies: &Tallies,
) -> Result<Plan> {
    let is_new = stored.is_none();
    let mut plan = stored.cloned().unwrap_or_else(|| Plan {
        seed: request.seed.map_or(DEFAULT_SEED, Seed::get),
        objective: request
            .objective
            .unwrap_or_else(|| usual_objective(request)),
        reference_search: request.reference_search.unwrap_or_default(),
        ..Plan::default()
    });
    check_fixed_parts(&plan, request)?;

    plan.directory = request.directory.clone().map(Folder::at).or(plan.directory);
    grow_sets(&mut plan, request, is_new)?;
    let problems = problems(&plan, instances, request)?;
    let is_the_papers = problems.iter().all(|problem| problem.is_the_papers());

    grow_noises(&mut plan, request, is_new)?;
    match (&request.references, with_breakdowns(&plan)) {
        (Some(references), _) => plan.references.extend(references),
        (None, _) if !is_new => {}
        (None, None) if is_the_papers => {
            plan.references.extend(Reference::defaults(plan.objective))
        }
        (None, breakdowns) => {
            if let Some(noise) = breakdowns.filter(|_| is_the_papers) {
                say(format!(
                    "`cold` and `optimum` do not serve the breakdowns of noise {}, so the reference is `best`.",
                    noise.name
                ));
            }
            plan.references.insert(Reference::Best);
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
        solvers.extend(solver.for_each_level(&plan)?);
        limits::check_solvers(solvers.len())?;
    }
    distinct("solvers", solvers.iter().map(|solver| &solver.name))?;
    for solver in &solvers {
        grow_solver(&mut plan, solver, &problems, tallies)?;
    }

    for &problem in &problems {
        check_support(&plan, problem)?;
    }
    check_references(&plan)?;
    warn_of_noises(&plan, stored, &problems);
    Ok(plan)
}

/// New instances must also suit the solvers and references that the study has already.
fn check_support(plan: &Plan, problem: Problem) -> Result<()> {
    for reference in &plan.references {
        reference.check(problem).map_err(anyhow::Error::msg)?;
    }
    for solver in &plan.solvers {
        if let Some(Err(why)) = solver.method.algorithm().map(|it| it.check(problem)) {
            bail!(
                "the study has the solver {}: {why}, in another study with --db",
                solver.name
            );
        }
        if let Some(loss) = solver
            .method
            .command()
            .and_then(|it| it.left_out_of_file(problem))
        {
            say(format!("warning: solver {}: {loss}", solver.name));
        }
    }
    Ok(())
}

fn check_fixed_parts(plan: &Plan, request: &Request) -> Result<()> {
    ensure!(
        plan.shard.is_none(),
        "this file is a shard; add to the study that it was split from"
    );

    let seed = request.seed.map_or(plan.seed, Seed::get);
    ensure!(
        seed == plan.seed,
        "the study has seed {}, not {seed}; leave the seed out, {NEW_STUDY}",
        plan.seed
    );

    let objective = request.objective.unwrap_or(plan.objective);
    ensure!(
        objective == plan.objective,
        "the study's objective is {}, not {objective}; leave the objective out, {NEW_STUDY}",
        plan.objective
    );

    let search = request.reference_search.unwrap_or(plan.reference_search);
    ensure!(
        search == plan.reference_search,
        "the study's `reference_search` has {}; keep it, {NEW_STUDY}",
        difference(&plan.reference_search, &search)?
    );
    Ok(())
}

fn grow_solver(
    plan: &mut Plan,
    request: &SolverRequest,
    problems: &[Problem],
    tallies: &Tallies,
) -> Result<()> {
    let name = &request.name;
    let method = &request.method(plan.objective, problems)?;
    if let Some(model) = method.model()
        && plan.noise_named(model).is_none()
    {
        let names: Vec<&str> = plan.noises.iter().map(|noise| &*noise.name).collect();
        bail!(
            "{}: `model` is {model:?}, which is no noise of the study; use one of {names:?}",
            request.model_place
        );
    }

    let version = versions::current(method, request.directory.as_deref())
        .with_context(|| format!("solver {name}"))?;
    if let Some((hash, place)) = &request.files_hash {
        ensure!(
            version.files_hash.as_ref() == Some(hash),
            "{place}: the files of solver {name} have changed since this was exported. Restore \
             them, or remove `files_hash` to run them as they are now"
        );
    }
    let repeats = request.repeats.map_or(1, Repeats::get);
    let directory = request.directory.clone().map(Folder::at);
    let Some(solver) = plan.solvers.iter_mut().find(|solver| solver.name == *name) else {
        plan.solvers.push(Solver {
            id: SolverId::after(plan.solvers.last().map(|solver| solver.id)),
            name: name.clone(),
            method: method.clone(),
            repeats,
            version,
            directory,
        });
        return Ok(());
    };

    ensure!(
        solver.method == *method,
        "the study's solver {name} has {}; give the new one another name, or remove the old one \
         with `tracker forget {} --drop`",
        difference(&solver.method, method)?,
        quote(name)
    );
    versions::adopt(solver, version, tallies)?;
    solver.repeats = solver.repeats.max(repeats);
    solver.directory = directory;
    Ok(())
}
