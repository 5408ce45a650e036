//! Running the trials that a race needs, and storing each as it ends. A trial that is already stored is only read,
//! which is how a tuning resumes.

use std::collections::{BTreeSet, HashMap};

use anyhow::{Context, Result};
use engine::text::count;

use super::configurations::{ConfigurationPool, FAILED};
use super::race::Race;
use super::trial::TrialEvaluator;
use crate::definition::{InstanceId, Solver};
use crate::store::{Store, StoredInstance, Trial, TrialKey};
use crate::study::runner::driver::{Driver, Task, Workload};
use crate::study::runner::progress_display::ProgressDisplay;
use crate::study::runner::writer::ResultWriter;

/// The values of a tuning's trials so far, including those from earlier commands.
pub(super) struct TrialLog {
    values: HashMap<TrialKey, f64>,
    /// The number of trials that were stored before this command.
    inherited: usize,
    display: ProgressDisplay,
}

impl TrialLog {
    pub fn trials(&self) -> usize {
        self.values.len()
    }

    pub fn has_success(&self) -> bool {
        self.values.values().any(|&value| value != FAILED)
    }

    pub fn failures(&self) -> usize {
        self.values.values().filter(|&&it| it == FAILED).count()
    }
}

/// Runs the trials of a tuning's races, within its budget.
pub(super) struct TrialRunner<'a> {
    pub driver: Driver<'a>,
    evaluator: &'a TrialEvaluator<'a>,
    pub log: TrialLog,
    /// The number of trials that the races have used, whether stored or new.
    pub spent: usize,
}

impl<'a> TrialRunner<'a> {
    pub fn new(evaluator: &'a TrialEvaluator<'a>, mut driver: Driver<'a>) -> Result<Self> {
        let stored = driver.writer.store().trial_values(evaluator.tuning.id)?;
        let values = stored
            .iter()
            .map(|&(key, value)| (key, value.unwrap_or(FAILED)));
        let log = TrialLog {
            values: values.collect(),
            inherited: stored.len(),
            display: ProgressDisplay::start(),
        };
        Ok(Self {
            driver,
            evaluator,
            log,
            spent: 0,
        })
    }

    /// Records in `pool` the trials that the race's next elimination needs. Returns false if the budget ends first.
    pub fn run_batch(&mut self, race: &Race, pool: &mut ConfigurationPool<'_>) -> Result<bool> {
        let wanted = race.wanted(pool);
        let mut missing = wanted.clone();
        missing.retain(|key| !self.log.values.contains_key(key));
        missing.truncate(
            self.evaluator
                .tuning
                .budget
                .saturating_sub(self.log.trials()),
        );
        if !missing.is_empty() {
            self.run_trials(&missing, race, pool)?;
        }

        for key in wanted {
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
        let evaluator = self.evaluator;
        let ids: BTreeSet<_> = keys
            .iter()
            .map(|key| evaluator.instance_of(key.stage))
            .collect();
        let instances = self.driver.writer.store().instances(&Vec::from_iter(ids))?;
        let mut entrants = HashMap::new();
        for &index in &race.alive {
            entrants.insert(
                index,
                evaluator.entrant(index, &pool.configurations[index].setting)?,
            );
        }
        self.driver.run(&mut Batch {
            keys: keys.iter(),
            race,
            evaluator,
            instances: &instances.into_iter().map(|it| (it.id, it)).collect(),
            entrants: &entrants,
            log: &mut self.log,
        })
    }
}

/// The trials to run before a race's next elimination.
struct Batch<'a> {
    keys: std::slice::Iter<'a, TrialKey>,
    race: &'a Race,
    evaluator: &'a TrialEvaluator<'a>,
    instances: &'a HashMap<InstanceId, StoredInstance>,
    /// The solver of each configuration in the race, by the configuration's index.
    entrants: &'a HashMap<usize, Solver>,
    log: &'a mut TrialLog,
}

impl<'a> Workload<'a> for Batch<'a> {
    type Output = Trial;

    fn next_task(&mut self, _: &mut Store) -> Result<Option<Task<'a, Trial>>> {
        let Some(&key) = self.keys.next() else {
            return Ok(None);
        };
        let evaluator = self.evaluator;
        let entrant = &self.entrants[&key.configuration];
        let instance = self.instances.get(&evaluator.instance_of(key.stage));
        let instance = instance.context("an instance of the tuning is gone; restore a backup")?;
        let repeat = evaluator.repeat_of(key.stage);
        let work = move || evaluator.run(key, entrant, instance);
        Ok(Some(Task::run(entrant, &instance.named.name, repeat, work)))
    }

    fn accept(&mut self, trial: Trial, writer: &mut ResultWriter<'_>) -> Result<()> {
        self.log
            .values
            .insert(trial.key, trial.value.unwrap_or(FAILED));
        let store = writer.open()?;
        store.add_trial(self.evaluator.tuning.id, self.race.number, &trial)
    }

    fn show_progress(&mut self) {
        let budget = self.evaluator.tuning.budget;
        let done = self.log.trials();
        let share = (done - self.log.inherited) as f64 / (budget - self.log.inherited) as f64;
        self.log.display.show(share, || {
            let survivors = count(self.race.alive.len(), "survivor");
            let runs = count(budget, "run");
            format!("race {}, {survivors}, {done} of {runs}", self.race.number)
        });
    }
}
