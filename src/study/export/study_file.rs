//! Exporting a stored study as a study file that regenerates it.

use std::collections::HashSet;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use engine::model::{Decimal, Instance, NamedInstance, NominalJob, Traits};
use engine::solvers::Algorithm;
use engine::text::count;
use engine::uncertainty::GivenDraws;
use serde::Serialize;
use serde_json::{Map, Value};

use crate::definition::{InstanceSet, Method, Noise, Solver, Source, StudyDefinition};
use crate::host::printable;
use crate::store::Store;
use crate::study::instance_pages::for_each_instance;
use crate::study::record::results_table;
use crate::study::runner::folders::locate;
use crate::study::tuning::request::command_of;
use crate::study::versions::checkout::{checked_out, tree_of};
use crate::study::versions::exported;

/// Whether an export includes imported instances and records, which makes it independent of their source files.
/// An export without them is meant for a shared page, and also hides the values of `env`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Data {
    Included,
    Omitted,
}

/// The text that replaces each value of `env` in an export for a shared page.
const HIDDEN: &str = "(hidden)";

/// The most bytes of kept versions' files that an export includes, so that it stays within the size limit of an
/// input file. The newest versions are included first.
const MAX_FILE_BYTES: i64 = 4_000_000;

/// Returns the study as the text of a study file. If `only` names a solver, the file has just that one, set up to
/// run from a checkout in the file's own folder.
pub(crate) fn export(store: &mut Store, data: Data, only: Option<&str>) -> Result<String> {
    let mut study = store.definition()?;
    let mut start = PathBuf::new();
    if let Some(name) = only {
        let mut solver = study.known_solver(name)?.clone();
        if let Some(tree) = tree_of(&solver, &study, store.path()) {
            let steps_up = tree.start().iter().map(|_| Path::new(".."));
            let top: PathBuf = [Path::new(".")].into_iter().chain(steps_up).collect();
            solver = checked_out(&solver, &tree, &top);
            start = tree.start().into();
        }
        solver.name = solver.base_name().into();
        solver.lineage.version_of = None;
        solver.directory = None;
        study.solvers = vec![solver];
    }
    let mut file = Toml::default();

    file.key("seed", &study.seed)?;
    file.key("objective", &study.objective)?;
    file.key("references", &study.references)?;
    // A section that is left out would take the paper's value.
    if study.noises.is_empty() {
        file.text.push_str("noise = []\n");
    }
    if study.solvers.is_empty() {
        file.text.push_str("solvers = []\n");
    }

    file.section("[reference_search]");
    file.keys(&study.reference_search)?;
    for set in &study.sets {
        file.set(store, set, data)?;
    }
    for noise in &study.noises {
        file.noise(store, noise, data)?;
    }
    let mut room = MAX_FILE_BYTES;
    let mut sections = Vec::new();
    for solver in study
        .solvers
        .iter()
        .rev()
        .filter(|it| data == Data::Included || !it.is_kept())
    {
        let mut section = Toml::default();
        section.solver(solver, &study, store.path(), data)?;
        if start != Path::new("") {
            section.key("directory", &start)?;
        }
        if data == Data::Included && !solver.is_runnable() {
            section.history(store, solver, &mut room)?;
        }
        sections.push(section.text);
    }
    file.text.extend(sections.into_iter().rev());

    for tuning in store
        .tunings()?
        .iter()
        .filter(|_| data == Data::Included && only.is_none())
    {
        writeln!(
            file.text,
            "\n# This tunes again: tracker {}",
            printable(&command_of(tuning, &study))
        )?;
    }
    Ok(file.text)
}

/// Returns the `[[solvers]]` table of one solver, for the user to paste into the study file.
pub(crate) fn solver_block(
    solver: &Solver,
    study: &StudyDefinition,
    db_path: &Path,
) -> Result<String> {
    let mut plain = solver.clone();
    plain.version.files_hash = None;
    plain.lineage.number = 1;
    plain.lineage.note = None;
    plain.directory.take_if(|folder| {
        study
            .directory
            .as_ref()
            .is_some_and(|own| own.recorded == folder.recorded)
    });

    let mut block = Toml::default();
    block.solver(&plain, study, db_path, Data::Included)?;

    // Keys with default values are left out, except for a built-in solver, whose defaults depend on the
    // objective.
    let mut usual = Toml::default();
    if solver.method.command().is_some() {
        usual.keys(&solver.method.kind().with_defaults(study.objective))?;
    }
    usual.key("repeats", &1)?;
    let is_needed =
        |line: &&str| !line.is_empty() && !usual.text.lines().any(|other| other == *line);
    Ok(block
        .text
        .lines()
        .filter(is_needed)
        .flat_map(|line| [line, "\n"])
        .collect())
}

#[derive(Default)]
struct Toml {
    text: String,
}

impl Toml {
    fn section(&mut self, header: &str) {
        self.text.extend(["\n", header, "\n"]);
    }

    fn key(&mut self, key: &str, value: &impl Serialize) -> Result<()> {
        Ok(writeln!(
            self.text,
            "{key} = {}",
            toml::Value::try_from(value)?
        )?)
    }

    fn list(&mut self, key: &str, values: impl Iterator<Item = impl Serialize>) -> Result<()> {
        self.key(key, &values.collect::<Vec<_>>())
    }

    /// Writes a key for each field of the struct `table` that is not null.
    fn keys(&mut self, table: &impl Serialize) -> Result<()> {
        for (key, value) in serde_json::to_value(table)?
            .as_object()
            .into_iter()
            .flatten()
        {
            if !value.is_null() {
                self.key(key, value)?;
            }
        }
        Ok(())
    }

    fn set(&mut self, store: &mut Store, set: &InstanceSet, data: Data) -> Result<()> {
        self.section("[[instances]]");
        self.key("name", &set.name)?;

        match &set.source {
            Source::Generated(design) => self.keys(design),
            Source::Imported(files) if data == Data::Omitted => self.key("files", files),
            Source::Imported(_) => {
                let listed = store.list_instances()?;
                let members = listed.iter().filter(|listed| listed.set_id == set.id);
                for_each_instance(store, members, |it| self.instance(&it.named))
            }
        }
    }

    fn instance(&mut self, named: &NamedInstance) -> Result<()> {
        self.section("[[instances.data]]");
        self.key("name", &named.name)?;
        if let Some(cell) = named.cell {
            writeln!(self.text, "tf = {:?}\nrdd = {:?}", cell.tf, cell.rdd)?;
        }

        let instance = &named.instance;
        let is_dated = (0..instance.n()).all(|job| instance.has_due_date(job));
        if instance.as_single_machine().is_some() && is_dated {
            let list = |field: fn(NominalJob) -> Decimal| {
                let values = instance.nominal_jobs().map(field);
                values.map(exact_number).collect::<Vec<_>>().join(", ")
            };
            writeln!(self.text, "p = [{}]", list(|job| job.p))?;
            writeln!(self.text, "w = [{}]", list(|job| job.w))?;
            writeln!(self.text, "d = [{}]", list(|job| job.d))?;
        } else {
            writeln!(self.text, "json = '{}'", instance.nominal_data().to_json()?)?;
        }

        // A value that was rounded on import no longer shows the scale that it called for, and
        // the draws depend on that scale.
        let scales = named.instance.scales();
        if Instance::new(&named.instance.nominal_data())?.scales() != scales {
            self.key("time_decimals", &scales.time.places())?;
            self.key("weight_decimals", &scales.weight.places())?;
        }

        if let Some(cost) = named.published_cost {
            self.key("published_cost", &cost)?;
        }
        if !named.job_names.is_empty() {
            self.key("jobs", &named.job_names)?;
        }
        let Traits { cvs, groups, .. } = &named.traits;
        if !cvs.is_empty() {
            self.list("cv", cvs.iter().map(|cv| cv.unwrap_or(f64::NAN)))?;
        }
        if !groups.is_empty() {
            self.list(
                "groups",
                groups
                    .iter()
                    .map(|group| group.as_deref().unwrap_or_default()),
            )?;
        }
        Ok(())
    }

    fn noise(&mut self, store: &mut Store, noise: &Noise, data: Data) -> Result<()> {
        let mut definition = noise.distribution.definition();
        let omitted = definition.records.take_if(|_| data == Data::Omitted);

        self.section("[[noise]]");
        self.key("name", &noise.name)?;
        self.key("draws", &noise.draws)?;
        self.keys(&definition)?;
        if let Some(sweep) = &noise.sweep {
            self.key("family", &sweep.family)?;
            self.key("swept", &sweep.parameters)?;
        }
        match noise.distribution.given() {
            Some(given) if data == Data::Included => {
                self.key("table", &scenario_table(store, given)?)?
            }
            Some(_) => writeln!(self.text, "# `tracker export` lists its scenarios.")?,
            None => {}
        }
        if let Some(records) = omitted {
            let records = count(records.ratios.len(), "record");
            writeln!(self.text, "# `tracker export` lists its {records}.")?;
        }
        Ok(())
    }

    /// Writes the stored files and results of a solver that can no longer run. `room` is the remaining allowance
    /// for files, in bytes.
    fn history(&mut self, store: &mut Store, solver: &Solver, room: &mut i64) -> Result<()> {
        let files = store.files_of(solver)?;
        let bytes: i64 = files
            .iter()
            .filter(|it| it.content.is_some())
            .map(|it| it.bytes)
            .sum();
        if bytes > *room {
            writeln!(
                self.text,
                "# Its files are too large for this file; `tracker checkout` writes them."
            )?;
        } else if !files.is_empty() {
            *room -= bytes;
            self.list("kept_files", files.iter().map(exported::encode))?;
        }
        self.key("results", &results_table(store, solver)?)
    }

    fn solver(
        &mut self,
        solver: &Solver,
        study: &StudyDefinition,
        db_path: &Path,
        data: Data,
    ) -> Result<()> {
        let mut definition: Map<String, Value> =
            serde_json::from_value(serde_json::to_value(&solver.method)?)?;
        let kind = definition.remove("kind");
        if let Some(Value::Object(own)) = definition.remove("parameters") {
            // Under `parameters`, a list would be read as a grid.
            for (name, value) in own {
                let table = if value.is_array() {
                    "fixed_parameters"
                } else {
                    "parameters"
                };
                definition.entry(table).or_insert(Value::Null)[name] = value;
            }
        }

        if let Method::BuiltIn(Algorithm::Robust(settings)) = &solver.method
            && settings.model.is_none()
            && study.default_model().is_some()
        {
            definition.insert("model".into(), Noise::PAPER_MODEL.into());
        }
        if data == Data::Omitted {
            let variables = definition.get_mut("env").and_then(Value::as_object_mut);
            for value in variables.into_iter().flat_map(Map::values_mut) {
                *value = HIDDEN.into();
            }
        }

        self.section("[[solvers]]");
        self.key("name", &solver.name)?;
        self.key("kind", &kind)?;
        self.keys(&definition)?;
        if let Some(hash) = &solver.version.files_hash {
            self.key("files_hash", hash)?;
        }
        if let Some(directory) = locate(solver, db_path).filter(|_| !solver.is_kept()) {
            self.key("directory", &directory)?;
        }
        if solver.seeds != solver.name && !(data == Data::Omitted && solver.seeds.contains("env="))
        {
            self.key("seeds", &solver.seeds)?;
        }
        if let Some(sets) = &solver.sets {
            self.list(
                "sets",
                study
                    .sets
                    .iter()
                    .map(|set| &set.name)
                    .filter(|name| sets.contains(*name)),
            )?;
        }

        if study.in_sample_noise(&solver.method).is_some() {
            self.key("in_sample", &true)?;
        }
        if let Some(space) = &solver.space {
            self.key("space", space)?;
        }

        let lineage = &solver.lineage;
        self.keys(&serde_json::json!({
            "version": Some(lineage.number).filter(|&number| number > 1),
            "version_of": lineage.version_of,
            "note": lineage.note,
        }))?;
        self.key("repeats", &solver.repeats)
    }
}

/// Returns user-supplied scenarios as CSV text, in the form in which they are imported.
fn scenario_table(store: &mut Store, given: &GivenDraws) -> Result<String> {
    let mut table = csv::Writer::from_writer(Vec::new());
    table.write_record(["instance", "draw", "job", "step", "machine", "p"])?;

    for (name, draws) in given {
        let NamedInstance {
            instance,
            job_names,
            ..
        } = store.instance_named(Some(name))?.named;
        let routing = instance.routing();
        // The importer matches names before numbers, so jobs are written by name if their names are distinct.
        let has_names = job_names.iter().collect::<HashSet<_>>().len() == instance.n();

        for (durations, draw) in draws.iter().zip(1..) {
            for step in 0..routing.step_count() {
                let job = routing.job_of(step);
                let job = if has_names {
                    job_names[job].clone()
                } else {
                    (job + 1).to_string()
                };
                for operation in routing
                    .operations(step)
                    .iter()
                    .take(routing.slots(step).len())
                {
                    let ticks = durations
                        .get(operation.slot as usize)
                        .context("a draw is damaged; run `tracker verify`")?;
                    let p = instance.time_scale().to_decimal(*ticks).to_string();
                    table.serialize((
                        name,
                        draw,
                        &job,
                        routing.place_in_job(step) + 1,
                        operation.machine + 1,
                        p,
                    ))?;
                }
            }
        }
    }
    Ok(String::from_utf8(table.into_inner()?)?)
}

/// Formats a value as a TOML number, or as a string if a double would lose digits.
fn exact_number(value: Decimal) -> String {
    if Decimal::from_f64(value.to_f64()) == Some(value) {
        value.to_string()
    } else {
        format!("\"{value}\"")
    }
}
