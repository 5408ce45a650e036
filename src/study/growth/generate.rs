//! Working out what a request adds to a study, and storing the new instances and draws.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result, ensure};
use engine::model::{NamedInstance, Stop};
use engine::uncertainty::Distribution;

use super::batch::{Batch, Destination};
use super::design::points;
use super::given::add_given_draws;
use super::grown_definition::grown;
use super::layouts::check_layouts;
use super::register::InstanceIndex;
use crate::definition::{Folder, InstanceId, InstanceSet, StudyDefinition};
use crate::host::say;
use crate::store::{InstanceSummary, RunCounts, Store, StoredInstance};
use crate::study::limits::{self, INSTANCES_PER_READ};
use crate::study::record::Recording;
use crate::study::request::combined::Request;
use crate::study::runner::provenance::git_state;
use crate::study::runner::versions::{self, UnkeptFiles};
use crate::study::versions::exported;

/// A validated addition to a study, which has not been written yet.
pub(crate) struct Growth<'a> {
    pub(super) before: StudyDefinition,
    pub study: StudyDefinition,
    pub(super) request: &'a Request,
    pub(super) stored: Vec<InstanceSummary>,
    /// The number of instances after the change.
    pub(super) instances: u128,
    /// The number of planned runs that the change adds.
    pub(super) new_runs: u128,
    /// New or corrected published values of stored instances.
    pub(super) published: Vec<(InstanceId, f64)>,
    /// The stored instances whose jobs get new standard deviations or groups.
    pub(super) new_traits: Vec<(InstanceId, NamedInstance)>,
    /// The files of kept versions that an exported study file holds.
    exported_files: Vec<UnkeptFiles>,
    /// The runs that an exported study file holds and the study lacks.
    recording: Recording,
}

/// Works out what the request adds to the study in `store`, or to an empty one. Fails if the request contradicts
/// the study or makes it too large.
pub(crate) fn prepare<'a>(
    mut store: Option<&mut Store>,
    request: &'a Request,
) -> Result<Growth<'a>> {
    let mut before = None;
    let mut stored = Vec::new();
    let mut run_counts = RunCounts::default();
    if let Some(store) = &mut store {
        before = store.definition_if_any()?;
        stored = store.list_instances()?;
        run_counts = store.run_counts()?;
    }

    let db_path = store
        .as_ref()
        .map(|store| store.path().to_owned())
        .unwrap_or_default();
    let mut study = grown(before.as_ref(), &stored, request, &run_counts, &db_path)?;
    let register = InstanceIndex::new(&stored);
    let totals = register.totals(&study, request)?;
    limits::check(&study, totals.instances, totals.durations, totals.setups)?;
    limits::check_scenarios(&study.solvers, totals.largest)?;
    ensure!(
        totals.instances > 0,
        "the study has no instances; add an [[instances]] section"
    );

    register.check_names(&study, request)?;
    let before = before.unwrap_or_default();
    add_given_draws(&mut study, request, store.as_deref_mut(), &stored)?;
    check_layouts(store.as_deref_mut(), [&before, &study], &stored, request)?;
    let mut new_traits = Vec::new();
    if let Some(store) = &mut store {
        versions::check_apart_from(store.path(), &study)?;
        new_traits = register.check_imported(store, &study, &before.noises, request)?;
    }
    note_unused_traits(&study, request);

    Ok(Growth {
        published: register.changed_published_costs(&study, request),
        new_runs: new_runs(&before, &study, &stored, &totals.cumulative_counts),
        new_traits,
        exported_files: exported_files(&study, request)?,
        recording: exported_runs(store, &study, &stored, request, totals.instances)?,
        before,
        study,
        request,
        stored,
        instances: totals.instances,
    })
}

/// Lists the instances that `study` has and the store lacks, with the ids that they will get.
fn new_instances<'a>(
    study: &'a StudyDefinition,
    stored: &[InstanceSummary],
    register: &'a InstanceIndex<'a>,
    request: &'a Request,
) -> impl Iterator<Item = Result<StoredInstance>> + 'a {
    let mut last_id = stored.last().map(|listed| listed.id);
    let of_set = move |set: &'a InstanceSet| {
        let instances = register.new_instances(set, study, request);
        instances.map(|named| (set.id, named))
    };
    study
        .sets
        .iter()
        .flat_map(of_set)
        .map(move |(set_id, named)| {
            Ok(StoredInstance {
                id: *last_id.insert(InstanceId::after(last_id)),
                set_id,
                named: named?,
            })
        })
}

/// Decodes the `kept_files` of the requested solvers.
fn exported_files(study: &StudyDefinition, request: &Request) -> Result<Vec<UnkeptFiles>> {
    let mut decoded = Vec::new();
    for wanted in request.solvers.iter().flatten() {
        let files = &wanted.exported.kept_files;
        if let Some(solver) = study
            .solver_named(&wanted.name)
            .filter(|_| !files.is_empty())
        {
            decoded.push(exported::decode(solver, files)?);
        }
    }
    Ok(decoded)
}

/// Validates and evaluates the runs in the `results` keys of the requested solvers. `instances` is the number of
/// instances that the study will have.
fn exported_runs(
    mut store: Option<&mut Store>,
    study: &StudyDefinition,
    stored: &[InstanceSummary],
    request: &Request,
    instances: u128,
) -> Result<Recording> {
    let source = |name: &str| format!("the `results` of solver {name}");
    let mut tables = Vec::new();
    for solver in request.solvers.iter().flatten() {
        if let Some(text) = &solver.exported.results {
            let rows = import::parse_results(text).with_context(|| source(&solver.name))?;
            tables.push((&solver.name, rows));
        }
    }

    let rows = tables.iter().flat_map(|(_, rows)| rows);
    let names: HashSet<&String> = rows.map(|row| &row.instance).collect();
    let mut unstored = Vec::new();
    if !names.is_empty() {
        for instance in new_instances(study, stored, &InstanceIndex::new(stored), request) {
            unstored.extend(Some(instance?).filter(|it| names.contains(&it.named.name)));
        }
    }

    let mut recording = Recording::new(study.clone(), instances);
    for (name, rows) in &tables {
        let added = recording.add(store.as_deref_mut(), &unstored, name, rows);
        added.with_context(|| source(name))?;
    }
    Ok(recording)
}

/// Counts the planned runs that `study` has beyond `before`. `cumulative_counts` holds the cumulative number of instances
/// after the change, for each of the study's sets.
fn new_runs(
    before: &StudyDefinition,
    study: &StudyDefinition,
    stored: &[InstanceSummary],
    cumulative_counts: &[u128],
) -> u128 {
    let mut runs = 0;
    let mut counted = 0;
    for (set, &up_to) in study.sets.iter().zip(cumulative_counts) {
        let had = stored
            .iter()
            .filter(|listed| listed.set_id == set.id)
            .count() as u128;
        let has = up_to - std::mem::replace(&mut counted, up_to);
        for (index, solver) in study.solvers.iter().enumerate() {
            let earlier = before
                .solvers
                .get(index)
                .map_or(0, |it| it.planned_repeats(&set.name));
            runs += (has * solver.planned_repeats(&set.name) as u128)
                .saturating_sub(had * earlier as u128);
        }
    }
    runs
}

/// Warns if the jobs have standard deviations that no noise uses, or lack groups that a noise uses.
fn note_unused_traits(study: &StudyDefinition, request: &Request) {
    let imported = || request.all_imported(study);
    let distributions = || study.noises.iter().map(|noise| &noise.distribution);

    if !distributions().any(Distribution::reads_cvs)
        && let Some(named) = imported().find(|named| !named.traits.cvs.is_empty())
    {
        say(format!(
            "{}: the sd column is kept, but no noise uses it; give one cv = \"jobs\"",
            named.name
        ));
    }
    if distributions().any(Distribution::reads_groups)
        && let Some(named) = imported().find(|named| named.traits.groups.is_empty())
    {
        say(format!(
            "{}: its jobs have no groups, so they draw from all of a history's records; name the \
             column with --column group=HEADER",
            named.name
        ));
    }
}

impl Growth<'_> {
    /// Generates every instance and draw that [`Self::apply`] would store, and discards them. All other checks
    /// belong in [`prepare`], so that a dry run refuses whatever a real one does.
    pub fn dry_run(&self, store: Option<&mut Store>, stop: &Stop) -> Result<()> {
        self.add_instances_and_draws(Destination::Discard(store), stop)
    }

    /// Stores the change in one transaction.
    pub fn apply(&mut self, store: &mut Store, stop: &Stop) -> Result<()> {
        let has_same_instances = self.instances == self.stored.len() as u128;
        let has_same_details = self.published.is_empty() && self.new_traits.is_empty();
        let mut unkept = versions::unkept_files(
            store,
            self.study.solvers.iter().filter(|it| it.is_runnable()),
        )?;
        for files in self.exported_files.drain(..) {
            if !store.has_files_of(&files.solver)? {
                unkept.push(files);
            }
        }
        if self.study == self.before
            && has_same_instances
            && has_same_details
            && unkept.is_empty()
            && self.recording.new_runs() == 0
        {
            return Ok(());
        }

        store.start_log()?;
        store.transaction(|store| {
            store.save_definition(&self.study)?;
            versions::keep_files(store, &unkept)?;
            self.stamp_versions(store)?;
            for &(id, cost) in &self.published {
                store.set_published_cost(id, cost)?;
            }

            for (id, named) in &self.new_traits {
                store.set_traits(*id, named)?;
            }

            self.add_instances_and_draws(Destination::Store(store), stop)?;
            self.recording.store(store)
        })
    }

    fn stamp_versions(&self, store: &mut Store) -> Result<()> {
        let mut commits = HashMap::new();
        for (index, solver) in self.study.solvers.iter().enumerate() {
            let before = self.before.solvers.get(index);
            if before.is_none_or(|it| it.version.files_hash != solver.version.files_hash) {
                let folder = solver.directory.as_ref().or(self.study.directory.as_ref());
                let folder = folder
                    .and_then(Folder::existing)
                    .filter(|_| solver.is_runnable());
                let files = solver.method.command().map(|settings| &settings.files);
                let git = commits
                    .entry((folder, files))
                    .or_insert_with(|| git_state(folder?, std::slice::from_ref(solver)));
                store.stamp_version(solver, git.as_ref())?;
            }
        }
        Ok(())
    }

    fn add_instances_and_draws(&self, destination: Destination<'_>, stop: &Stop) -> Result<()> {
        let mut batch = Batch::new(destination, &self.study, self.instances, stop);
        if self.study.noises != self.before.noises {
            for page in self.stored.chunks(INSTANCES_PER_READ) {
                let ids: Vec<InstanceId> = page.iter().map(|listed| listed.id).collect();
                for stored in batch.stored_instances(&ids)? {
                    batch.add_draws(stored.id, &stored.named, &self.before.noises)?;
                }
            }
        }

        let register = InstanceIndex::new(&self.stored);
        for instance in new_instances(&self.study, &self.stored, &register, self.request) {
            batch.add_instance(instance?)?;
        }
        batch.flush()
    }

    /// Returns the study's definition and one instance for `tracker try`: the one called `name`, or else the
    /// first of the smallest.
    pub fn into_trial(self, name: Option<&str>) -> Result<(StudyDefinition, NamedInstance)> {
        let fits = |own: &str| name.is_none_or(|name| name == own);
        let mut candidates = Vec::new();

        for set in &self.study.sets {
            let imported = self.request.imported(&set.name);
            let fitting = imported.filter(|named| fits(&named.name));
            candidates.extend(fitting.min_by_key(|named| named.instance.n()).cloned());

            let Some(design) = set.design() else { continue };
            let fitting = points(&set.name, design).filter(|point| fits(&point.name));
            if let Some(point) = fitting.min_by_key(|point| point.dimensions.n) {
                candidates.push(point.generate(design, self.study.seed)?);
            }
        }

        let named = candidates
            .into_iter()
            .min_by_key(|named| named.instance.n());
        let named = named.with_context(|| {
            format!(
                "the study file has no instance {:?}; leave --instance out to see such a name",
                name.unwrap_or_default()
            )
        })?;
        Ok((self.study, named))
    }
}
