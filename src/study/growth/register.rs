//! Comparing the requested instances with the stored ones: counting them, and refusing clashing names and changed data.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result, bail, ensure};
use engine::model::generator::MOST_CHOICES;
use engine::model::{NamedInstance, NominalJob, Shop, check_size, setup_count};

use super::design::points;
use crate::definition::{Design, InstanceId, InstanceSet, Noise, StudyDefinition};
use crate::store::{InstanceSummary, Store, StoredInstance};
use crate::study::request::combined::Request;

const REMEDY: &str = "rename the file, or start another study with --db";

/// The size of a study's instances in total. The counts cannot overflow, even for a design far past the limits.
#[derive(Clone, Default)]
pub(super) struct InstanceTotals {
    pub instances: u128,
    pub durations: u128,
    pub setups: u128,
    /// The most durations that one instance has.
    pub largest: usize,
    /// The cumulative number of instances after each set.
    pub cumulative_counts: Vec<u128>,
}

impl InstanceTotals {
    fn add(&mut self, instances: u128, durations: usize, setups: usize) {
        self.instances += instances;
        self.durations += instances * durations as u128;
        self.setups += instances * setups as u128;
        self.largest = self.largest.max(durations);
    }

    /// Refuses a design whose instances would each be too large.
    fn add_design(&mut self, design: &Design) -> Result<()> {
        let instances = design.cell_count() as u128 * design.per_cell as u128;
        for &n in &design.sizes {
            for &m in design.machine_counts() {
                let (steps, choices) = match design.recipe.shop {
                    Shop::Single | Shop::Parallel => (n, m),
                    Shop::Flow | Shop::Job => (n * m, 1),
                    Shop::Flexible => (n * m, m.min(MOST_CHOICES)),
                };
                let setups = usize::from(design.recipe.setups > 0.0) * setup_count(n, m);
                check_size(steps, steps * choices, setups)?;

                let is_identical = design.recipe.shop == Shop::Parallel && !design.recipe.unrelated;
                self.add(
                    instances,
                    if is_identical { steps } else { steps * choices },
                    setups,
                );
            }
        }
        Ok(())
    }
}

/// The stored instances, by name.
pub(super) struct InstanceIndex<'a>(HashMap<&'a str, &'a InstanceSummary>);

impl<'a> InstanceIndex<'a> {
    pub fn new(stored: &'a [InstanceSummary]) -> Self {
        Self(
            stored
                .iter()
                .map(|listed| (&*listed.name, listed))
                .collect(),
        )
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// The instances of a set that are not stored yet.
    pub fn new_instances<'b>(
        &'b self,
        set: &'b InstanceSet,
        study: &'b StudyDefinition,
        request: &'b Request,
    ) -> impl Iterator<Item = Result<NamedInstance>> + 'b {
        let imported = request
            .imported(&set.name)
            .filter(|named| !self.has(&named.name));
        let generated = set.design().into_iter().flat_map(move |design| {
            let lacking = points(&set.name, design).filter(|point| !self.has(&point.name));
            lacking.map(move |point| point.generate(design, study.seed))
        });
        imported.cloned().map(Ok).chain(generated)
    }

    /// Counts the stored instances and the new ones together.
    pub fn totals(&self, study: &StudyDefinition, request: &Request) -> Result<InstanceTotals> {
        let mut totals = InstanceTotals::default();
        for set in &study.sets {
            if let Some(design) = set.design() {
                let added = totals.add_design(design);
                added.with_context(|| format!("instance set {:?}", set.name))?;
                totals.cumulative_counts.push(totals.instances);
                continue;
            }

            for listed in self.0.values().filter(|listed| listed.set_id == set.id) {
                totals.add(1, listed.step_count, 0);
            }
            for named in request
                .imported(&set.name)
                .filter(|named| !self.has(&named.name))
            {
                let nominal = named.instance.nominal();
                totals.add(1, nominal.durations.len(), nominal.setups.len());
            }
            totals.cumulative_counts.push(totals.instances);
        }
        Ok(totals)
    }

    /// Fails if an imported instance differs from the stored one of its name. Returns those whose jobs have
    /// only new standard deviations or groups, which may change until a stored noise uses them.
    pub fn check_imported(
        &self,
        store: &mut Store,
        study: &StudyDefinition,
        stored_noises: &[Noise],
        request: &Request,
    ) -> Result<Vec<(InstanceId, NamedInstance)>> {
        let mut changed = Vec::new();
        for set in &study.sets {
            for named in request.imported(&set.name) {
                let Some(listed) = self.0.get(&*named.name) else {
                    continue;
                };
                for stored in store.instances(&[listed.id])? {
                    check_set(&stored, set, study)?;
                    check_jobs(&stored.named, named)?;
                    if stored.named.traits != named.traits {
                        check_traits(&stored.named, named, stored_noises)?;
                        changed.push((stored.id, named.clone()));
                    }
                }
            }
        }
        Ok(changed)
    }

    /// Returns the stored instances whose published cost the request adds or changes.
    pub fn changed_published_costs(
        &self,
        study: &StudyDefinition,
        request: &Request,
    ) -> Vec<(InstanceId, f64)> {
        let changed = |named: &NamedInstance| {
            let listed = self.0.get(&*named.name)?;
            let cost = named.published_cost?;
            (listed.published_cost != Some(cost)).then_some((listed.id, cost))
        };
        let imported = request.all_imported(study);
        imported.filter_map(changed).collect()
    }

    /// Fails if two instances have the same name. It visits every instance, so check the limits of size first.
    pub fn check_names(&self, study: &StudyDefinition, request: &Request) -> Result<()> {
        let mut imported = HashSet::new();
        for named in request.all_imported(study) {
            ensure!(
                imported.insert(&*named.name),
                "two imported instances are named {}; rename one of their files",
                named.name
            );
        }

        for set in &study.sets {
            for point in set
                .design()
                .into_iter()
                .flat_map(|design| points(&set.name, design))
            {
                let name = &*point.name;
                let in_other_set = self
                    .0
                    .get(name)
                    .is_some_and(|listed| listed.set_id != set.id);
                ensure!(
                    !imported.contains(name) && !in_other_set,
                    "an imported instance has the name of the generated {name}; rename its file"
                );
            }
        }
        Ok(())
    }
}

fn check_set(stored: &StoredInstance, wanted: &InstanceSet, study: &StudyDefinition) -> Result<()> {
    match study.sets.iter().find(|set| set.id == stored.set_id) {
        Some(set) if set.id != wanted.id => bail!(
            "the study already has an instance {}, in the set {:?}; {REMEDY}",
            stored.named.name,
            set.name
        ),
        _ => Ok(()),
    }
}

fn check_jobs(stored: &NamedInstance, read: &NamedInstance) -> Result<()> {
    let name = &read.name;
    ensure!(
        stored.instance.n() == read.instance.n(),
        "the study's instance {name} has {} jobs, not {}; {REMEDY}",
        stored.instance.n(),
        read.instance.n()
    );

    let shown = |job: NominalJob| format!("{}, {}, {}", job.p, job.w, job.d);
    let pairs = stored
        .instance
        .nominal_jobs()
        .zip(read.instance.nominal_jobs());
    for ((was, now), number) in pairs.zip(1..) {
        ensure!(
            was == now,
            "in the study's instance {name}, job {number} has p, w, d = {}, not {}; {REMEDY}",
            shown(was),
            shown(now)
        );
    }

    ensure!(
        stored.instance.nominal_data() == read.instance.nominal_data(),
        "the study's instance {name} has another shop, or other steps, release dates or set-ups; \
         {REMEDY}"
    );
    ensure!(
        stored.job_names == read.job_names,
        "the study's instance {name} has other job names; {REMEDY}"
    );
    Ok(())
}

fn check_traits(stored: &NamedInstance, read: &NamedInstance, noises: &[Noise]) -> Result<()> {
    for Noise {
        name, distribution, ..
    } in noises
    {
        let is_affected = (distribution.reads_cvs() && stored.traits.cvs != read.traits.cvs)
            || (distribution.reads_groups() && stored.traits.groups != read.traits.groups);
        ensure!(
            !is_affected,
            "the jobs of the study's instance {} have other deviations or groups, from which noise \
             {name} has drawn; {REMEDY}",
            read.name
        );
    }
    Ok(())
}
