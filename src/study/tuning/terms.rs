//! What `tune` is asked, checked against the study and against the tuning that it may continue.

use anyhow::{Context, Result, anyhow, bail, ensure};
use rand::seq::SliceRandom;

use crate::host::{count, quote, say};
use crate::model::{Random, Stream};
use crate::plan::{InstanceId, Part, Plan, Solver, Space, TuningId};
use crate::report::Measure;
use crate::store::{Store, StoredTuning, TuningTerms};
use crate::study::limits::Name;
use crate::study::runner::folders::relocated;
use crate::study::runner::versions;

pub(crate) struct TuningRequest {
    pub solver: String,
    /// No names mean all the sets that the solver runs on.
    pub sets: Vec<String>,
    pub budget: usize,
    pub measure: Measure,
    pub noise: Option<String>,
    pub name: Option<String>,
    pub threads: usize,
}

/// A tuning that is ready to run, and of which nothing new has been written.
pub(super) struct CheckedTuning {
    pub tuning: StoredTuning,
    /// It has the folder and the version that it would run with now.
    pub solver: Solver,
    /// A stored tuning of this name that never had a successful trial, and gives way.
    pub replaced: Option<TuningId>,
}

/// A tuning's random streams depend on its name, and no run or draw of the study shares one.
pub(super) fn stream(plan: &Plan, tuning: &str, purpose: &str) -> Random {
    Stream::Other {
        purpose: &format!("tuning {tuning:?}: {purpose}"),
    }
    .random(plan.seed)
}

/// The words after `tracker` that run this tuning, or go on with it.
pub(crate) fn command_of(tuning: &StoredTuning, plan: &Plan) -> String {
    let terms = &tuning.terms;
    let solver = plan.solvers.iter().find(|solver| solver.id == terms.solver);
    let mut words = format!("tune {}", quote(solver.map_or("", |solver| &solver.name)));
    for set in &terms.sets {
        words += &format!(" --set {}", quote(set));
    }
    words += &format!(" --budget {} --by {}", tuning.budget, quote(&terms.measure));
    if let Some(noise) = &terms.noise {
        words += &format!(" --noise {}", quote(noise));
    }
    words + &format!(" --name {}", quote(&tuning.name))
}

pub(super) fn check(
    store: &mut Store,
    plan: &Plan,
    request: &TuningRequest,
) -> Result<CheckedTuning> {
    ensure!(
        plan.shard.is_none(),
        "this file is a shard; tune in the study that it was split from"
    );
    let mut solver = relocated(plan.known_solver(&request.solver)?, store.path());
    ensure!(
        solver.is_runnable(),
        "{} makes no new runs; tune a solver of the study file",
        solver.name
    );
    let space = solver.space.clone().with_context(|| {
        format!(
            "{} has no `space`; add one to the study file, such as space = {{ heat = {{ from = 0.1, to = 10.0 }} }}, \
             and generate again",
            solver.name
        )
    })?;
    let version = versions::current(&solver.method, solver.start_folder());
    let version = version.with_context(|| format!("solver {}", solver.name))?;

    let name = request
        .name
        .clone()
        .unwrap_or(format!("{}-tuned", solver.name));
    let name = Name::try_from(name)
        .map_err(|why| anyhow!("--name: {why}"))?
        .0;
    let terms = TuningTerms {
        solver: solver.id,
        version: version.clone(),
        space,
        sets: tuned_sets(plan, &solver, &request.sets)?,
        measure: request.measure.column(),
        noise: judging_noise(plan, request)?,
    };

    let mut all = store.tunings()?;
    let next_id = TuningId::after(all.last().map(|tuning| tuning.id));
    let mut stored = all.extract_if(.., |tuning| tuning.name == name).next();
    let trials = stored
        .as_ref()
        .map(|it| store.trial_values(it.id))
        .transpose()?
        .unwrap_or_default();
    let replaced = stored.take_if(|_| trials.iter().all(|(_, value)| value.is_none()));

    let tuning = match stored {
        Some(stored) => continued(stored, &terms, request.budget, trials.len())?,
        None => StoredTuning {
            id: next_id,
            instances: shuffled_instances(store, plan, &name, &terms.sets)?,
            name,
            terms,
            budget: request.budget,
            winner_id: None,
            is_finished: false,
        },
    };
    check_name(plan, &solver, &tuning)?;
    versions::adopt(&mut solver, version, &store.tallies()?)?;
    Ok(CheckedTuning {
        tuning,
        solver,
        replaced: replaced.map(|tuning| tuning.id),
    })
}

fn tuned_sets(plan: &Plan, solver: &Solver, wanted: &[String]) -> Result<Vec<String>> {
    let wanted = plan.known_sets(wanted)?;
    if let Some(set) = wanted.iter().find(|set| solver.planned_repeats(set) == 0) {
        bail!(
            "{} does not run on the set {set}; add it to the solver's `sets`",
            solver.name
        );
    }
    let names = plan.sets.iter().map(|set| set.name.clone());
    let is_chosen = |set: &String| {
        solver.planned_repeats(set) > 0 && (wanted.is_empty() || wanted.contains(set))
    };
    Ok(names.filter(is_chosen).collect())
}

fn judging_noise(plan: &Plan, request: &TuningRequest) -> Result<Option<String>> {
    ensure!(
        request.measure != Measure::Delta,
        "Δ needs a reference on every draw, which is too slow for tuning; use --by realised-cost"
    );
    let label = request.measure.label();
    if !request.measure.has_noise() {
        ensure!(
            request.noise.is_none(),
            "the {label} has no noise; leave out --noise, or add --by realised-cost"
        );
        return Ok(None);
    }

    let names: Vec<&String> = plan.noises.iter().map(|noise| &noise.name).collect();
    let noise = match (&request.noise, &plan.noises[..]) {
        (Some(name), _) => plan.noise_named(name),
        (None, [only]) => Some(only),
        (None, []) => bail!("the {label} needs a noise; add one to the study"),
        (None, _) => None,
    };
    let noise = noise
        .with_context(|| format!("the {label} needs one noise; give --noise one of {names:?}"))?;
    ensure!(
        noise.distribution.given().is_none(),
        "the noise {} has only the study's own draws, which must not choose the winner; tune under a noise that \
         can be drawn afresh",
        noise.name
    );
    Ok(Some(noise.name.clone()))
}

fn shuffled_instances(
    store: &mut Store,
    plan: &Plan,
    name: &str,
    sets: &[String],
) -> Result<Vec<InstanceId>> {
    let mut listed = store.instances_of(
        plan,
        &Part {
            sets: sets.to_vec(),
            ..Part::default()
        },
    )?;
    ensure!(
        !sets.is_empty() && !listed.is_empty(),
        "there are no instances to tune on; generate some"
    );
    listed.sort_by(|one, other| one.name.cmp(&other.name));
    listed.shuffle(&mut stream(plan, name, "instances"));
    Ok(listed.iter().map(|instance| instance.id).collect())
}

fn continued(
    mut stored: StoredTuning,
    terms: &TuningTerms,
    budget: usize,
    trials: usize,
) -> Result<StoredTuning> {
    let old = &stored.terms;
    let changes = [
        (
            old.solver != terms.solver,
            "it was begun with another solver or version",
        ),
        (
            old.version != terms.version,
            "the solver's files or its algorithm have changed since it was begun",
        ),
        (
            old.space != terms.space,
            "the solver's `space` has changed since it was begun",
        ),
        (
            old.sets != terms.sets,
            "it was begun on other instance sets",
        ),
        (
            old.measure != terms.measure || old.noise != terms.noise,
            "it was begun with another --by or --noise",
        ),
    ];
    if let Some((_, why)) = changes.into_iter().find(|&(has_changed, _)| has_changed) {
        bail!(
            "the tuning {} cannot go on: {why}. Undo that, begin another with --name, or remove this one with \
             `tracker forget --tuning {}`",
            stored.name,
            quote(&stored.name)
        );
    }

    if budget < trials {
        say(format!(
            "The tuning has made {} already, which all count.",
            count(trials, "run")
        ));
    }
    stored.budget = budget.max(trials);
    Ok(stored)
}

/// The winner may take the name of a solver only if that is another setting of the same one, as an earlier
/// winner is.
fn check_name(plan: &Plan, solver: &Solver, tuning: &StoredTuning) -> Result<()> {
    let is_linked = plan
        .solvers
        .iter()
        .any(|it| Some(it.id) == tuning.winner_id);
    let Some(other) = plan.solver_named(&tuning.name).filter(|_| !is_linked) else {
        return Ok(());
    };
    let space: &Space = &tuning.terms.space;
    let as_other = solver
        .method
        .with_setting(&space.setting_of(&other.method)?);
    ensure!(
        other.id != solver.id
            && other.is_runnable()
            && as_other.is_ok_and(|method| method == other.method),
        "the study has another solver named {}; give the winner a name with --name",
        other.name
    );
    Ok(())
}
