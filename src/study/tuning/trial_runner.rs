//! Runs the trials that a race wants on all cores, and stores each as it ends. A trial that the study has
//! already is only read, which is all that resuming takes.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Instant, SystemTime};

use anyhow::{Context, Result, anyhow};
use engine::model::Halt;
use engine::text::count;

use super::configurations::{ConfigurationPool, FAILED};
use super::race::Race;
use super::trial::TrialEvaluator;
use crate::definition::{InstanceId, RunId, Solver};
use crate::store::{StoredInstance, Trial, TrialKey};
use crate::study::runner::activity::{ANNOUNCE_EVERY, ActiveRun, ActiveRuns};
use crate::study::runner::cores::Cores;
use crate::study::runner::progress_display::ProgressDisplay;
use crate::study::runner::version_guard::VersionGuard;
use crate::study::runner::writer::{IDLE_TICK, ResultWriter};

/// What the worker threads share.
struct Crew<'a> {
    umpire: TrialEvaluator<'a>,
    guard: VersionGuard<'a>,
    cores: Cores,
    active: ActiveRuns,
}

/// The trials so far, in the study and on the user's screen.
pub(super) struct TrialLog<'a> {
    pub writer: ResultWriter<'a>,
    values: HashMap<TrialKey, f64>,
    /// How many trials there were before this command, and how many of all have failed.
    inherited: usize,
    failed: usize,
    display: ProgressDisplay,
    announced_at: Instant,
}

pub(super) struct TrialRunner<'a> {
    solver: &'a Solver,
    crew: Crew<'a>,
    workers: rayon::ThreadPool,
    pub log: TrialLog<'a>,
    /// How many trials the races have used.
    pub spent: usize,
}

impl<'a> TrialRunner<'a> {
    pub fn new(
        umpire: TrialEvaluator<'a>,
        solver: &'a Solver,
        mut writer: ResultWriter<'a>,
        threads: usize,
    ) -> Result<Self> {
        let stored = writer.store().trial_values(umpire.tuning.id)?;
        let workers = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        Ok(Self {
            solver,
            crew: Crew {
                umpire,
                guard: VersionGuard::new(solver),
                cores: Cores::new(threads),
                active: ActiveRuns::default(),
            },
            workers: workers
                .context("cannot start the worker threads; ask for fewer with --threads")?,
            log: TrialLog {
                writer,
                inherited: stored.len(),
                failed: stored.iter().filter(|(_, value)| value.is_none()).count(),
                values: stored
                    .into_iter()
                    .map(|(key, value)| (key, value.unwrap_or(FAILED)))
                    .collect(),
                display: ProgressDisplay::start(),
                announced_at: Instant::now(),
            },
            spent: 0,
        })
    }

    /// Gives the field the trials of the race's next leg. Returns false if the budget has no room for all.
    pub fn run_batch(&mut self, race: &Race, pool: &mut ConfigurationPool<'_>) -> Result<bool> {
        let budget = self.crew.umpire.tuning.budget;
        let wanted = race.wanted(pool);
        let missing = wanted
            .iter()
            .copied()
            .filter(|key| !self.log.values.contains_key(key));
        let missing: Vec<TrialKey> = missing
            .take(budget.saturating_sub(self.log.trials()))
            .collect();
        self.run_trials(&missing, race, pool)?;

        for &key in &wanted {
            let Some(&value) = self.log.values.get(&key) else {
                return Ok(false);
            };
            pool.record(key, value);
            self.spent += 1;
        }
        Ok(true)
    }

    fn run_trials(
        &mut self,
        keys: &[TrialKey],
        race: &Race,
        pool: &ConfigurationPool<'_>,
    ) -> Result<()> {
        if keys.is_empty() {
            return Ok(());
        }
        let Self {
            crew,
            log,
            workers,
            solver,
            ..
        } = self;
        let crew = &*crew;
        let TrialEvaluator { tuning, stop, .. } = crew.umpire;

        let id_of = |key: &TrialKey| tuning.instances[key.stage % tuning.instances.len()];
        let mut ids: Vec<InstanceId> = keys.iter().map(id_of).collect();
        ids.sort();
        ids.dedup();
        let instances = log.writer.store().instances(&ids)?;
        let instances: HashMap<InstanceId, StoredInstance> =
            instances.into_iter().map(|it| (it.id, it)).collect();

        let mut entrants = HashMap::new();
        for &index in &race.alive {
            let entrant = Solver {
                name: format!("{} #{}", tuning.name, index + 1),
                method: solver
                    .method
                    .with_setting(&pool.configurations[index].setting)?,
                seeds: format!("tuning {:?}", tuning.name),
                ..(*solver).clone()
            };
            entrants.insert(index, entrant);
        }

        let (sender, receiver) = channel();
        let mut fatal = None;
        workers.in_place_scope_fifo(|scope| {
            for (number, key) in (0..).zip(keys) {
                let sender = sender.clone();
                let entrant = &entrants[&key.configuration];
                let instance = instances.get(&id_of(key));
                scope.spawn_fifo(move |_| {
                    let instance =
                        instance.context("an instance of the tuning is gone; restore a backup");
                    let _ = sender.send(
                        instance.and_then(|it| crew.perform(RunId(number), *key, entrant, it)),
                    );
                });
            }
            drop(sender);

            loop {
                let trial = match receiver.recv_timeout(IDLE_TICK) {
                    Ok(trial) => trial,
                    Err(RecvTimeoutError::Timeout) => Ok(None),
                    Err(RecvTimeoutError::Disconnected) => break,
                };
                let threads = workers.current_num_threads();
                if let Err(error) = trial.and_then(|trial| log.attend(trial, race, crew, threads)) {
                    fatal.get_or_insert(error);
                    stop.request();
                }
            }
        });

        match fatal {
            Some(error) => Err(error),
            None if stop.requested() => Err(Halt::Stopped.into()),
            None => Ok(()),
        }
    }
}

impl Crew<'_> {
    /// `None` if it was interrupted.
    fn perform(
        &self,
        id: RunId,
        key: TrialKey,
        entrant: &Solver,
        instance: &StoredInstance,
    ) -> Result<Option<Trial>> {
        let _taken = self.cores.take(entrant.method.threads());
        if self.umpire.stop.requested() {
            return Ok(None);
        }

        let active = ActiveRun {
            solver: entrant.name.clone(),
            instance: instance.named.name.clone(),
            repeat: self.umpire.repeat_of(key.stage),
            since: SystemTime::now(),
        };
        let guarded = || {
            self.guard
                .run(|copy| self.umpire.run(key, entrant, instance, copy))
        };
        let outcome = catch_unwind(AssertUnwindSafe(|| self.active.during(id, active, guarded)));
        outcome.map_err(|_| {
            anyhow!("a trial met a fault in tracker itself, described above; please report it")
        })?
    }
}

impl TrialLog<'_> {
    pub fn trials(&self) -> usize {
        self.values.len()
    }

    pub fn has_success(&self) -> bool {
        self.failed < self.trials()
    }

    pub fn failures(&self) -> usize {
        self.failed
    }

    /// Stores a trial if there is one, and does whatever is due.
    fn attend(
        &mut self,
        trial: Option<Trial>,
        race: &Race,
        crew: &Crew<'_>,
        threads: usize,
    ) -> Result<()> {
        let tuning = crew.umpire.tuning;
        if let Some(trial) = trial {
            self.writer
                .open()?
                .add_trial(tuning.id, race.number, &trial)?;
            self.values.insert(trial.key, trial.value.unwrap_or(FAILED));
            self.failed += usize::from(trial.value.is_none());
        }
        self.writer.tick()?;

        let done = self.trials();
        let share = (done - self.inherited) as f64 / (tuning.budget - self.inherited) as f64;
        self.display.show(share, || {
            let survivors = count(race.alive.len(), "survivor");
            format!(
                "race {}, {survivors}, {done} of {}",
                race.number,
                count(tuning.budget, "run")
            )
        });
        if self.announced_at.elapsed() >= ANNOUNCE_EVERY {
            self.announced_at = Instant::now();
            self.writer
                .store()
                .announce(&crew.active.announcement(threads));
        }
        Ok(())
    }
}
