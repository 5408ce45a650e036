//! Recording schedules that were made outside tracker. Each is validated, and its cost is computed here.

use std::collections::HashMap;

use anyhow::{Context, Result, anyhow, bail, ensure};
use engine::model::{NamedInstance, Objective, Stop};
use engine::text::quote;
use import::ResultRow;

use super::limits::{self, INSTANCES_PER_READ, Name, Repeats};
use super::runner::provenance;
use super::runner::run_spec::evaluate;
use crate::definition::{InstanceId, Method, RunId, Solver, StudyDefinition, Version};
use crate::program::{Metric, Transcript};
use crate::report::{Format, RowWriter};
use crate::store::{Outcome, Run, Store, StoredInstance, Success};

/// The relative error allowed between a stated cost and the exact one, which covers rounding in a sum of doubles.
const ROUNDING: f64 = 1e-9;
/// The revision of a recorded run. No built-in algorithm has it, so `verify` never tries to repeat such a run.
const NO_REVISION: i64 = 0;

/// Validated runs from outside tracker, which have not been stored yet.
pub(crate) struct Recording {
    study: StudyDefinition,
    /// The number of instances that the study has once the runs are stored.
    instances: u128,
    runs: Vec<Run>,
    /// The number of given rows that the study already holds.
    pub known: usize,
}

impl Recording {
    /// Validates the rows of a results file as runs of the recorded solver `name`, which is created if need be.
    pub fn of_file(store: &mut Store, name: &str, rows: &[ResultRow]) -> Result<Self> {
        let mut study = store.definition()?;
        ensure!(
            study.shard.is_none(),
            "this file is a shard; record in the study that it was split from"
        );
        ensure!(!rows.is_empty(), "it has no rows below its header");

        match study.solver_named(name) {
            Some(solver) if solver.method == Method::Recorded && !solver.is_kept() => {}
            Some(_) => {
                bail!("the study's solver {name} is not a recorded one; give --solver another name")
            }
            None => {
                let name =
                    Name::try_from(name.to_owned()).map_err(|why| anyhow!("--solver: {why}"))?;
                let version = Version {
                    revision: 1,
                    files_hash: None,
                };
                study.add_solver(&name.0, Method::Recorded, version);
            }
        }
        let mut recording = Self::new(study, store.instance_count()? as u128);
        recording.add(Some(store), &[], name, rows)?;
        Ok(recording)
    }

    /// Creates an empty recording for a study with this definition and number of instances.
    pub(super) fn new(study: StudyDefinition, instances: u128) -> Self {
        Self {
            study,
            instances,
            runs: Vec::new(),
            known: 0,
        }
    }

    /// Validates and adds the rows of the solver `name`. Each row's instance must be in the store or among the
    /// `unstored` ones, which must be sorted by id.
    pub(super) fn add(
        &mut self,
        mut store: Option<&mut Store>,
        unstored: &[StoredInstance],
        name: &str,
        rows: &[ResultRow],
    ) -> Result<()> {
        let Self { study, runs, .. } = self;
        let solver = study.known_solver(name)?.clone();
        let mut listed = Vec::new();
        let mut last_id = runs.last().map(|run| run.id);
        if let Some(store) = &mut store {
            listed = store.list_instances()?;
            last_id = last_id.or(store.last_run_id()?);
        }

        let stored_ids = listed.iter().map(|it| (&*it.name, it.id));
        let unstored_ids = unstored.iter().map(|it| (&*it.named.name, it.id));
        let by_instance = rows_by_instance(&stored_ids.chain(unstored_ids).collect(), rows)?;
        let mut ids: Vec<InstanceId> = by_instance.keys().copied().collect();
        ids.sort();

        for page in ids.chunks(INSTANCES_PER_READ) {
            let (instances, stored) = match &mut store {
                Some(store) => (store.instances(page)?, store.runs(page)?),
                None => Default::default(),
            };
            let find = |id| Some(&unstored[unstored.binary_search_by_key(id, |it| it.id).ok()?]);
            for instance in instances.iter().chain(page.iter().filter_map(find)) {
                for row in &by_instance[&instance.id] {
                    let success = evaluate_row(row, &instance.named, study.objective)
                        .context(row.place.clone())?;
                    let is_same_run = |run: &&Run| {
                        (run.instance_id, run.solver_id, run.repeat)
                            == (instance.id, solver.id, row.repeat)
                    };
                    if let Some(earlier) = stored.iter().find(is_same_run) {
                        ensure!(
                            earlier
                                .outcome
                                .result
                                .as_ref()
                                .is_ok_and(|it| it.sequence == success.sequence),
                            "{}: the study has another schedule of {name} for {}, repeat {}; give --solver another \
                             name, or remove the old ones with `tracker forget {}`",
                            row.place,
                            row.instance,
                            row.repeat,
                            quote(name)
                        );
                        self.known += 1;
                        continue;
                    }

                    runs.push(Run {
                        id: *last_id.insert(RunId::after(last_id)),
                        instance_id: instance.id,
                        solver_id: solver.id,
                        repeat: row.repeat,
                        revision: NO_REVISION,
                        outcome: Outcome {
                            result: Ok(success),
                            transcript: Transcript {
                                metrics: Metric::all_in(&row.metrics).context(row.place.clone())?,
                                ..Transcript::default()
                            },
                            seconds: row.seconds,
                            cpu_seconds: None,
                        },
                    });
                }
            }
        }

        for own in study.solvers.iter_mut().filter(|it| it.id == solver.id) {
            own.repeats = rows
                .iter()
                .map(|row| row.repeat)
                .fold(own.repeats, i64::max);
        }
        limits::check(study, self.instances, 0, 0)
    }

    pub fn new_runs(&self) -> usize {
        self.runs.len()
    }

    /// Stores the runs. The caller must have begun a transaction.
    pub fn store(&self, store: &mut Store) -> Result<()> {
        if self.runs.is_empty() {
            return Ok(());
        }
        store.save_definition(&self.study)?;
        let provenance = provenance::current(&self.study, store.path(), 1);
        let id = store.add_finished_provenance(&provenance)?;
        store.add_runs(&self.runs, id)
    }
}

/// Groups the rows by instance. Fails on an unknown instance, and on two rows for the same instance and repeat.
fn rows_by_instance<'a>(
    ids: &HashMap<&str, InstanceId>,
    rows: &'a [ResultRow],
) -> Result<HashMap<InstanceId, Vec<&'a ResultRow>>> {
    let mut seen = HashMap::new();
    let mut by_instance: HashMap<InstanceId, Vec<&ResultRow>> = HashMap::new();

    for row in rows {
        let ResultRow {
            place,
            instance,
            repeat,
            ..
        } = row;
        let id = ids.get(&**instance).with_context(|| {
            format!("{place}: the study has no instance {instance:?}; `tracker export --instances` names its files after them")
        })?;
        Repeats::try_from(*repeat).map_err(|why| anyhow!("{place}: `repeat`: {why}"))?;
        if let Some(earlier) = seen.insert((id, repeat), place) {
            bail!(
                "{place}: {instance} is given twice, also on {earlier}; remove one, or number them in a column `repeat`"
            );
        }
        by_instance.entry(*id).or_default().push(row);
    }
    Ok(by_instance)
}

fn evaluate_row(row: &ResultRow, named: &NamedInstance, objective: Objective) -> Result<Success> {
    let schedule = row
        .schedule(&named.instance)
        .with_context(|| format!("instance {}", named.name))?;
    let success = evaluate(
        &named.instance,
        objective,
        schedule.into(),
        &Stop::default(),
    )?;
    if let Some(stated) = row.cost {
        ensure!(
            (stated - success.cost).abs() <= ROUNDING * success.cost.abs(),
            "its cost is given as {stated}, but its schedule costs {} under {objective}; correct it, or leave `cost` out",
            success.cost
        );
    }
    Ok(success)
}

/// Returns a solver's successful runs as CSV text, in the form that `tracker record` reads.
pub(super) fn results_table(store: &mut Store, solver: &Solver) -> Result<String> {
    // `quote` writes a number with all its digits.
    let sql = "
        SELECT instance, repeat, sequence, seconds,
               (SELECT nullif(json_group_object(name, json(iif(value ISNULL, 'null', quote(value)))), '{}')
                FROM metrics WHERE metrics.run_id = runs.run_id) AS metrics
        FROM runs WHERE solver = ?1 AND status = 'ok' ORDER BY instance_id, repeat";
    let mut text = Vec::new();
    let rows = store.rows(sql, &[Some(solver.name.clone())])?;
    let mut writer = RowWriter::new(&mut text, Format::Csv, rows.columns)?;
    rows.rows
        .into_iter()
        .try_for_each(|row| writer.write(row))?;
    writer.finish()?;
    Ok(String::from_utf8(text)?)
}
