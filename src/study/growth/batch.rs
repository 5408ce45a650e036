//! Generating the draws of instances, and writing new instances and draws to the store in batches.

use anyhow::{Context, Result};
use engine::model::{NamedInstance, Stop};

use crate::definition::{InstanceId, Noise, StudyDefinition};
use crate::store::{Perturbation, Store, StoredInstance};
use crate::study::limits;

/// The number of buffered jobs or durations, about a megabyte, at which a batch is written.
const BATCH_JOBS: usize = 100_000;
/// The memory overhead of one buffered row, in the equivalent number of jobs.
const JOBS_PER_ROW: usize = 20;

/// Where a batch writes its rows.
pub(super) enum Destination<'a> {
    Store(&'a mut Store),
    /// Nowhere, as in a dry run. The store, if there is one, is only read.
    Discard(Option<&'a mut Store>),
}

pub(super) struct Batch<'a, 'store> {
    destination: Destination<'store>,
    study: &'a StudyDefinition,
    /// The number of instances that the study will have in the end.
    planned_instances: u128,
    stop: &'a Stop,
    instances: Vec<StoredInstance>,
    draws: Vec<Perturbation>,
    jobs: usize,
}

impl<'a, 'store> Batch<'a, 'store> {
    pub fn new(
        destination: Destination<'store>,
        study: &'a StudyDefinition,
        planned_instances: u128,
        stop: &'a Stop,
    ) -> Self {
        Self {
            planned_instances,
            destination,
            study,
            stop,
            instances: Vec::new(),
            draws: Vec::new(),
            jobs: 0,
        }
    }

    /// Reads instances that the study has already.
    pub fn stored_instances(&mut self, ids: &[InstanceId]) -> Result<Vec<StoredInstance>> {
        match &mut self.destination {
            Destination::Store(store) | Destination::Discard(Some(store)) => store.instances(ids),
            Destination::Discard(None) => Ok(Vec::new()),
        }
    }

    pub fn add_instance(&mut self, stored: StoredInstance) -> Result<()> {
        let id = stored.id;
        let named = stored.named.clone();
        self.instances.push(stored);
        let nominal = named.instance.nominal();
        self.count_row(nominal.durations.len() + nominal.setups.len())?;
        self.add_draws(id, &named, &[])
    }

    /// Adds an instance's draws for every noise of the study, except those that the `stored` noises already
    /// cover.
    pub fn add_draws(
        &mut self,
        instance_id: InstanceId,
        named: &NamedInstance,
        stored: &[Noise],
    ) -> Result<()> {
        for noise in &self.study.noises {
            let before = stored.iter().find(|stored| stored.id == noise.id);
            let place = || format!("noise {}, instance {}", noise.name, named.name);
            noise.distribution.check(named).with_context(place)?;
            let sampler = noise.distribution.sampler(named);

            for draw in before.map_or(0, |before| before.draws) + 1..=noise.draws {
                let scenario = noise
                    .draw(&sampler, named, self.study.seed, draw)
                    .with_context(place)?;
                let numbers = scenario.own_numbers(named.instance.nominal());
                if draw == 1 && noise.distribution.disruptions().has_events() {
                    limits::check_events(self.study, noise, self.planned_instances, numbers)
                        .with_context(place)?;
                }

                let row =
                    Perturbation::new(instance_id, noise.id, draw, &scenario, &named.instance)?;
                self.draws.push(row);
                self.count_row(numbers)?;
            }
        }
        Ok(())
    }

    pub fn flush(&mut self) -> Result<()> {
        if let Destination::Store(store) = &mut self.destination {
            store.add_instances(&self.instances)?;
            store.add_perturbations(&self.draws)?;
        }

        self.instances.clear();
        self.draws.clear();
        self.jobs = 0;
        Ok(())
    }

    fn count_row(&mut self, n: usize) -> Result<()> {
        self.stop.check()?;
        self.jobs += n + JOBS_PER_ROW;
        if self.jobs >= BATCH_JOBS {
            self.flush()?;
        }
        Ok(())
    }
}
