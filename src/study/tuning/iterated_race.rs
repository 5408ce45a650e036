//! The main loop of a tuning: it runs races until the budget is spent, and then adds the winner as a solver.
//!
//! Every choice follows from the seed and the values of the trials. The same command therefore replays the stored
//! races without running anything, and continues where it was stopped.

use std::collections::HashSet;

use anyhow::{Context, Result, bail, ensure};
use engine::model::Stop;

use super::configurations::ConfigurationPool;
use super::proposals::{latin_hypercube, promising};
use super::race::Race;
use super::request::{CheckedTuning, TuningRequest, WINNER_NOTE, check_request, stream};
use super::trial::TrialEvaluator;
use super::trial_runner::TrialRunner;
use crate::definition::{Setting, Solver, StudyDefinition};
use crate::program::Launcher;
use crate::report::Measure;
use crate::store::{InstanceSummary, Store, StoredTuning};
use crate::study::runner::driver::Driver;
use crate::study::runner::version_guard::VersionGuard;
use crate::study::runner::{SolverRunner, versions};

/// The index of the configuration that has the solver's own, untuned setting.
const DEFAULTS: usize = 0;
/// The number of failed trials without any success after which a program is taken to be broken.
const MAX_INITIAL_FAILURES: usize = 20;

/// The result of a finished tuning.
pub(crate) struct Tuned {
    pub study: StudyDefinition,
    pub winner: Solver,
    pub is_defaults: bool,
    /// The name under which an earlier winner of this tuning has been kept as a version, if one was replaced.
    pub kept: Option<String>,
    pub trials: usize,
    pub failures: usize,
    pub first_failure: Option<String>,
    pub measure: Measure,
    /// The number of the solver's instances that were not used for tuning.
    pub unseen: usize,
}

pub(crate) fn tune(store: &mut Store, request: &TuningRequest, stop: &Stop) -> Result<Tuned> {
    let mut study = store.definition()?;
    let CheckedTuning {
        tuning,
        measure,
        solver,
        replaced,
    } = check_request(store, &study, request)?;
    for own in study.solvers.iter_mut().filter(|it| it.id == solver.id) {
        own.clone_from(&solver);
    }
    let defaults = tuning.terms.space.setting_of(&solver.method)?;
    let unkept = versions::unkept_files(store, [&solver].into_iter())?;
    store.transaction(|store| {
        store.save_definition(&study)?;
        versions::keep_files(store, &unkept)?;
        replaced.map_or(Ok(()), |id| store.remove_tuning(id))?;
        store.save_tuning(&tuning)?;
        store.add_configuration(tuning.id, DEFAULTS, &defaults)
    })?;

    let mut pool = ConfigurationPool::new(&tuning.terms.space);
    for setting in store.configurations(tuning.id)? {
        pool.enter(setting);
    }
    let evaluator = TrialEvaluator {
        study: &study,
        tuning: &tuning,
        measure: &measure,
        runner: SolverRunner::new(Launcher::default(), stop)?,
        solver: &solver,
        guard: VersionGuard::new(&solver),
    };
    let driver = Driver::start(store, &study, request.threads, stop)?;
    let mut runner = TrialRunner::new(&evaluator, driver)?;
    let winner = run_races(&study, &tuning, &mut pool, &mut runner)?;
    runner.driver.writer.finish()?;
    let (trials, failures) = (runner.log.trials(), runner.log.failures());
    drop(runner);
    drop(evaluator);

    let first_failure = store.first_trial_failure(tuning.id)?;
    if failures == trials {
        store.transaction(|store| store.remove_tuning(tuning.id))?;
        bail!(
            "all of the first {trials} runs failed, so the tuning has stopped: {}. `tracker try` shows a run in full",
            first_failure.unwrap_or_default()
        );
    }

    let setting = &pool.configurations[winner].setting;
    let (index, kept) = add_winner(&mut study, &tuning, &solver, setting)?;
    store.transaction(|store| {
        store.save_definition(&study)?;
        store.finish_tuning(tuning.id, winner, study.solvers[index].id)
    })?;

    let seen: HashSet<_> = tuning.instances.iter().collect();
    let is_unseen = |it: &&InstanceSummary| {
        solver.planned_repeats(study.set_name(it.set_id)) > 0 && !seen.contains(&it.id)
    };
    Ok(Tuned {
        measure,
        unseen: store.list_instances()?.iter().filter(is_unseen).count(),
        winner: study.solvers[index].clone(),
        study,
        is_defaults: winner == DEFAULTS,
        kept,
        trials,
        failures,
        first_failure,
    })
}

/// Runs races until the budget is spent, and returns the index of the winning configuration.
fn run_races(
    study: &StudyDefinition,
    tuning: &StoredTuning,
    pool: &mut ConfigurationPool<'_>,
    runner: &mut TrialRunner<'_>,
) -> Result<usize> {
    let mut stored_races = runner
        .driver
        .writer
        .store()
        .challengers(tuning.id)?
        .into_iter();
    let mut survivors = vec![DEFAULTS];
    let mut number = 0;

    while runner.spent < tuning.budget {
        number += 1;
        let challengers = match stored_races.next() {
            Some(challengers) => challengers,
            None => {
                let mut random = stream(
                    study,
                    &tuning.name,
                    &format!("challengers of race {number}"),
                );
                let settings = match number {
                    1 => latin_hypercube(pool.space, &mut random),
                    _ => promising(pool, &survivors, &mut random),
                };
                let store = runner.driver.writer.open()?;
                let challengers = enter_challengers(store, tuning, pool, settings, &survivors)?;
                store.begin_race(tuning.id, number, &challengers)?;
                challengers
            }
        };

        let mut random = stream(study, &tuning.name, &format!("stages of race {number}"));
        let mut race = Race::new(number, &survivors, &challengers, &mut random);
        for &index in &race.alive {
            let entrant = pool.configurations.get_mut(index);
            entrant
                .context("the tuning's races are damaged; restore a backup")?
                .last_race = number;
        }

        while !race.is_over() && runner.run_batch(&race, pool)? {
            race.eliminate(pool);
            if !runner.log.has_success() && runner.log.trials() >= MAX_INITIAL_FAILURES {
                break;
            }
        }
        survivors = race.order_so_far(pool);
        let store = runner.driver.writer.open()?;
        store.end_race(tuning.id, number, &survivors, runner.spent)?;
        if !race.is_over() {
            break;
        }
    }
    Ok(survivors[0])
}

/// Stores the proposed settings as configurations and returns their indices, without survivors and duplicates.
fn enter_challengers(
    store: &mut Store,
    tuning: &StoredTuning,
    pool: &mut ConfigurationPool<'_>,
    settings: Vec<Setting>,
    survivors: &[usize],
) -> Result<Vec<usize>> {
    let mut challengers = Vec::new();
    for setting in settings {
        let index = pool.enter(setting);
        if !survivors.contains(&index) && !challengers.contains(&index) {
            store.add_configuration(tuning.id, index, &pool.configurations[index].setting)?;
            challengers.push(index);
        }
    }
    Ok(challengers)
}

/// Adds a solver with the winning setting and the seeds of the tuned one. An earlier winner with another setting
/// becomes a kept version. Returns the winner's index, and the name of any such version.
fn add_winner(
    study: &mut StudyDefinition,
    tuning: &StoredTuning,
    solver: &Solver,
    setting: &Setting,
) -> Result<(usize, Option<String>)> {
    let method = solver.method.with_setting(setting)?;
    let linked = study
        .solvers
        .iter()
        .find(|it| Some(it.id) == tuning.winner_id);
    let name = linked.map_or(&*tuning.name, Solver::base_name).to_owned();

    let mut kept = None;
    if let Some(index) = study.solvers.iter().position(|it| it.name == name) {
        let earlier = &study.solvers[index];
        ensure!(
            earlier.is_runnable(),
            "{name} is the name of a kept version; rename that"
        );
        if earlier.method == method && earlier.version.files_hash == solver.version.files_hash {
            return Ok((index, kept));
        }
        kept = Some(versions::keep(study, index, |_| false)?.name.clone());
    }

    let new = study.add_solver(&name, method.clone(), solver.version.clone());
    new.lineage.note = Some(format!(
        "{WINNER_NOTE}{} with {} runs",
        solver.name, tuning.budget
    ));
    *new = Solver {
        id: new.id,
        name,
        method,
        space: None,
        lineage: new.lineage.clone(),
        ..solver.clone()
    };
    Ok((study.solvers.len() - 1, kept))
}
