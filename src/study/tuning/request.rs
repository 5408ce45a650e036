//! Validating a request to tune, against the study and against any stored tuning that it continues.

use anyhow::{Context, Result, anyhow, bail, ensure};
use engine::model::{Random, Stream};
use engine::solvers::Algorithm;
use engine::text::{count, quote};
use rand::RngExt;
use rand::seq::SliceRandom;

use crate::definition::{InstanceId, Part, Solver, Space, StudyDefinition, TuningId};
use crate::host::say;
use crate::report::Measure;
use crate::store::{Store, StoredTuning, TuningTerms};
use crate::study::limits::Name;
use crate::study::runner::folders::relocated;
use crate::study::runner::versions;

/// A tuning without `--set` holds out one instance in every this many, to judge the winner on.
const HOLD_OUT_PERIOD: usize = 3;
/// The start of the version note of a tuning's winner. It identifies a winner even after an export, or after the
/// tuning is removed.
pub(super) const WINNER_NOTE: &str = "tuned from ";

pub(crate) struct TuningRequest {
    pub solver: String,
    /// The instance sets to tune on. If empty, all the solver's sets are used, less the instances that are held
    /// out.
    pub sets: Vec<String>,
    pub budget: usize,
    /// The measure to minimise, or `None` for the solver's default one.
    pub measure: Option<Measure>,
    pub noise: Option<String>,
    pub name: Option<String>,
    pub threads: usize,
}

/// A validated tuning that is ready to run. Nothing new has been stored for it yet.
pub(super) struct CheckedTuning {
    pub tuning: StoredTuning,
    pub measure: Measure,
    /// The solver to tune, with its current folder and version.
    pub solver: Solver,
    /// A stored tuning of the same name that never had a successful trial, and is to be deleted.
    pub replaced: Option<TuningId>,
}

/// Returns a random stream for one `purpose` of the named tuning. No run or draw of the study shares it.
pub(super) fn stream(study: &StudyDefinition, tuning: &str, purpose: &str) -> Random {
    Stream::Other {
        purpose: &format!("tuning {tuning:?}: {purpose}"),
    }
    .random(study.seed)
}

/// Returns the command-line arguments that start or continue this tuning.
pub(crate) fn command_of(tuning: &StoredTuning, study: &StudyDefinition) -> String {
    let terms = &tuning.terms;
    let solver = study
        .solvers
        .iter()
        .find(|solver| solver.id == terms.solver);
    let mut words = format!("tune {}", quote(solver.map_or("", |solver| &solver.name)));
    for set in terms.sets.iter().filter(|_| !terms.holds_out) {
        words += &format!(" --set {}", quote(set));
    }
    words += &format!(" --budget {} --by {}", tuning.budget, quote(&terms.measure));
    if let Some(noise) = &terms.noise {
        words += &format!(" --noise {}", quote(noise));
    }
    words + &format!(" --name {}", quote(&tuning.name))
}

pub(super) fn check_request(
    store: &mut Store,
    study: &StudyDefinition,
    request: &TuningRequest,
) -> Result<CheckedTuning> {
    ensure!(
        study.shard.is_none(),
        "this file is a shard; tune in the study that it was split from"
    );
    let mut solver = relocated(study.known_solver(&request.solver)?, store.path());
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
    let mut all = store.tunings()?;
    let next_id = TuningId::after(all.last().map(|tuning| tuning.id));
    let mut stored = all.extract_if(.., |tuning| tuning.name == name).next();
    let trials = stored
        .as_ref()
        .map(|it| store.trial_values(it.id))
        .transpose()?
        .unwrap_or_default();
    let replaced = stored.take_if(|_| trials.iter().all(|(_, value)| value.is_none()));

    let earlier = stored.as_ref().map(|tuning| &tuning.terms);
    let measure = request.measure.clone();
    let measure = measure.unwrap_or_else(|| default_measure(study, &solver, earlier));
    let mut terms = TuningTerms {
        solver: solver.id,
        version: version.clone(),
        space,
        sets: tuned_sets(study, &solver, &request.sets)?,
        holds_out: request.sets.is_empty(),
        measure: measure.column(),
        noise: judging_noise(study, &solver, &measure, request.noise.as_deref())?,
    };
    // With no `--set`, a tuning goes on with its instances: those that it did not hold out, whatever
    // sets were added since, or all of them if it began on every set.
    if let Some(earlier) = earlier.filter(|_| request.sets.is_empty())
        && (earlier.holds_out || earlier.sets == terms.sets)
    {
        terms.sets.clone_from(&earlier.sets);
        terms.holds_out = earlier.holds_out;
    }

    let tuning = match stored {
        Some(stored) => continued(stored, &terms, request.budget, trials.len())?,
        None => StoredTuning {
            id: next_id,
            instances: shuffled_instances(store, study, &name, &terms)?,
            name,
            terms,
            budget: request.budget,
            winner_id: None,
            is_finished: false,
        },
    };
    check_name(study, &solver, &tuning, &all)?;
    versions::adopt(&mut solver, version, &store.run_counts()?)?;
    Ok(CheckedTuning {
        tuning,
        measure,
        solver,
        replaced: replaced.map(|tuning| tuning.id),
    })
}

fn tuned_sets(study: &StudyDefinition, solver: &Solver, wanted: &[String]) -> Result<Vec<String>> {
    let wanted = study.known_sets(wanted)?;
    if let Some(set) = wanted.iter().find(|set| solver.planned_repeats(set) == 0) {
        bail!(
            "{} does not run on the set {set}; add it to the solver's `sets`",
            solver.name
        );
    }
    let names = study.sets.iter().map(|set| set.name.clone());
    let is_chosen = |set: &String| {
        solver.planned_repeats(set) > 0 && (wanted.is_empty() || wanted.contains(set))
    };
    Ok(names.filter(is_chosen).collect())
}

/// Returns the measure to tune by if the user names none. That is realised cost for a solver that plans for a
/// noise, since it gives up nominal cost on purpose, unless the `earlier` tuning began with nominal cost.
fn default_measure(
    study: &StudyDefinition,
    solver: &Solver,
    earlier: Option<&TuningTerms>,
) -> Measure {
    let began_by_cost = earlier.is_some_and(|terms| terms.measure == Measure::Cost.column());
    let plans_for_the_only_noise = matches!(solver.method.algorithm(), Some(Algorithm::Robust(_)))
        && matches!(&study.noises[..], [only] if only.distribution.is_papers());
    if (solver.method.model().is_some() || plans_for_the_only_noise) && !began_by_cost {
        Measure::Realised
    } else {
        Measure::Cost
    }
}

/// Returns the name of the noise to measure under, if the measure needs one: the `wanted` one, the solver's
/// model, or the study's only noise.
fn judging_noise(
    study: &StudyDefinition,
    solver: &Solver,
    measure: &Measure,
    wanted: Option<&str>,
) -> Result<Option<String>> {
    ensure!(
        *measure != Measure::Delta,
        "Δ needs a reference on every draw, which is too slow for tuning; use --by realised-cost"
    );
    let label = measure.label();
    if !measure.has_noise() {
        ensure!(
            wanted.is_none(),
            "the {label} has no noise; leave out --noise, or add --by realised-cost"
        );
        return Ok(None);
    }

    let names: Vec<&String> = study.noises.iter().map(|noise| &noise.name).collect();
    let noise = match (wanted.or(solver.method.model()), &study.noises[..]) {
        (Some(name), _) => study.noise_named(name),
        (None, [only]) => Some(only),
        (None, []) => bail!("the {label} needs a noise; add one to the study"),
        (None, _) => None,
    };
    let noise = noise
        .with_context(|| format!("the {label} needs one noise; give --noise one of {names:?}"))?;
    ensure!(
        noise.distribution.given().is_none(),
        "the noise {} has only the study's own draws, which must not choose the winner; give --noise one that \
         can be drawn afresh, or use --by cost",
        noise.name
    );
    Ok(Some(noise.name.clone()))
}

/// Returns the instances to tune on, in the order in which the stages use them.
fn shuffled_instances(
    store: &mut Store,
    study: &StudyDefinition,
    name: &str,
    terms: &TuningTerms,
) -> Result<Vec<InstanceId>> {
    let sets = &terms.sets;
    let mut listed = store.instances_of(
        study,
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
    let mut ids: Vec<InstanceId> = listed.iter().map(|instance| instance.id).collect();
    if terms.holds_out {
        ids = without_held_out(study, &ids);
    }
    ids.shuffle(&mut stream(study, name, "instances"));
    Ok(ids)
}

/// Returns the instances without a random one of every three, and of a last two. They must be sorted by name, so
/// that each set, size and cell gives its share. Every tuning holds out the same ones, so that winners are
/// comparable.
fn without_held_out(study: &StudyDefinition, instances: &[InstanceId]) -> Vec<InstanceId> {
    let purpose = "instances held out of tunings";
    let mut random = Stream::Other { purpose }.random(study.seed);
    let mut kept = Vec::new();
    for group in instances.chunks(HOLD_OUT_PERIOD) {
        let mut group = group.to_vec();
        if group.len() > 1 {
            group.remove(random.random_range(0..group.len()));
        }
        kept.extend(group);
    }
    kept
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
            old.sets != terms.sets || old.holds_out != terms.holds_out,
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

/// Fails if the winner's name belongs to another solver, unless that is an earlier winner with another setting of
/// the same solver. `others` are the study's other tunings.
fn check_name(
    study: &StudyDefinition,
    solver: &Solver,
    tuning: &StoredTuning,
    others: &[StoredTuning],
) -> Result<()> {
    let is_linked = study
        .solvers
        .iter()
        .any(|it| Some(it.id) == tuning.winner_id);
    let Some(other) = study.solver_named(&tuning.name).filter(|_| !is_linked) else {
        return Ok(());
    };
    let has_won = |version: &Solver| {
        let note = version.lineage.note.as_deref().unwrap_or_default();
        note.starts_with(WINNER_NOTE) || others.iter().any(|it| it.winner_id == Some(version.id))
    };
    let mut versions = study
        .solvers
        .iter()
        .filter(|it| it.base_name() == other.base_name());
    let space: &Space = &tuning.terms.space;
    let as_other = solver
        .method
        .with_setting(&space.setting_of(&other.method)?);
    ensure!(
        other.id != solver.id
            && other.is_runnable()
            && versions.any(has_won)
            && as_other.is_ok_and(|method| method == other.method),
        "the study has another solver named {}; give the winner a name with --name",
        other.name
    );
    Ok(())
}
