//! Reading and storing runs, with their traces and metrics.

use anyhow::{Context, Result};
use engine::solvers::Improvement;
use sqlx::FromRow;

use super::status::Status;
use crate::definition::{InstanceId, ProvenanceId, RunId, SolverId};
use crate::program::{Failure, Transcript};
use crate::store::handle::Store;
use crate::store::sqlite::encoding::{ByName, Json};

/// The schedule and the figures of a successful run.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Success {
    /// The schedule as JSON.
    pub sequence: String,
    /// The nominal start and finish times as JSON, or `None` if they are simply sums of the durations.
    pub timetable: Option<String>,
    pub cost: f64,
    /// The expected cost under the Erlang model. This and `sd_cost` are `None` where the model has no closed form.
    pub expected_cost: Option<f64>,
    pub sd_cost: Option<f64>,
    pub lower_bound: Option<f64>,
    pub cost_bound: Option<f64>,
    pub trace: Vec<Improvement>,
}

#[derive(Debug)]
pub(crate) struct Run {
    pub id: RunId,
    pub instance_id: InstanceId,
    pub solver_id: SolverId,
    pub repeat: i64,
    /// The revision of the solver's algorithm.
    pub revision: i64,
    pub outcome: Outcome,
}

/// The result of a run, with its output and its running time.
#[derive(Debug)]
pub(crate) struct Outcome {
    pub result: Result<Success, Failure>,
    pub transcript: Transcript,
    /// The wall-clock time. This and `cpu_seconds` may be missing from a recorded run.
    pub seconds: Option<f64>,
    pub cpu_seconds: Option<f64>,
}

impl Outcome {
    pub fn status(&self) -> Status {
        Status::of(self.result.as_ref().err().map(|failure| failure.kind))
    }

    pub fn message(&self) -> Option<&String> {
        match &self.result {
            Ok(_) => self.transcript.warning.as_ref(),
            Err(failure) => Some(&failure.message),
        }
    }
}

pub(crate) const RUNS: &str = "
    SELECT run_id, instance_id, solver_id, repeat, status, sequence, cost, expected_cost, sd_cost,
           lower_bound, cost_bound, message, seconds, cpu_seconds, revision, timetable
    FROM run_records
    WHERE instance_id IN (SELECT value FROM json_each(?))
    ORDER BY instance_id, solver_id, repeat";

#[derive(FromRow)]
struct RunRow {
    run_id: RunId,
    instance_id: InstanceId,
    solver_id: SolverId,
    repeat: i64,
    revision: i64,
    #[sqlx(try_from = "ByName<Status>")]
    status: Status,
    sequence: Option<String>,
    timetable: Option<String>,
    cost: Option<f64>,
    expected_cost: Option<f64>,
    sd_cost: Option<f64>,
    lower_bound: Option<f64>,
    cost_bound: Option<f64>,
    message: Option<String>,
    seconds: Option<f64>,
    cpu_seconds: Option<f64>,
}

impl RunRow {
    /// Converts the row to a run. Returns `None` if a successful run lacks a value, which the table's CHECKs forbid.
    fn decode(self) -> Option<Run> {
        let warning = self.message.clone().filter(|_| self.status == Status::Ok);
        let result = match self.status.fault() {
            None => Ok(Success {
                sequence: self.sequence?,
                timetable: self.timetable,
                cost: self.cost?,
                expected_cost: self.expected_cost,
                sd_cost: self.sd_cost,
                lower_bound: self.lower_bound,
                cost_bound: self.cost_bound,
                trace: Vec::new(),
            }),
            Some(fault) => Err(Failure {
                kind: fault,
                message: self.message.unwrap_or_default(),
            }),
        };

        Some(Run {
            id: self.run_id,
            instance_id: self.instance_id,
            solver_id: self.solver_id,
            repeat: self.repeat,
            revision: self.revision,
            outcome: Outcome {
                result,
                transcript: Transcript {
                    warning,
                    ..Transcript::default()
                },
                seconds: self.seconds,
                cpu_seconds: self.cpu_seconds,
            },
        })
    }
}

#[derive(FromRow)]
struct TraceRow {
    #[sqlx(try_from = "i64")]
    iteration: usize,
    objective: f64,
    seconds: Option<f64>,
}

impl Store {
    pub fn last_run_id(&mut self) -> Result<Option<RunId>> {
        self.sql
            .value(sqlx::query("SELECT max(run_id) FROM run_records"))
    }

    /// The runs of these instances, without their traces, output and metrics.
    pub fn runs(&mut self, instance_ids: &[InstanceId]) -> Result<Vec<Run>> {
        let rows: Vec<RunRow> = self.sql.all(sqlx::query(RUNS).bind(Json(instance_ids)))?;
        let runs: Option<Vec<Run>> = rows.into_iter().map(RunRow::decode).collect();
        runs.context("a successful run has lost its sequence or its costs; restore a backup")
    }

    pub fn trace(&mut self, run_id: RunId) -> Result<Vec<Improvement>> {
        let sql = "SELECT * FROM traces WHERE run_id = ? ORDER BY iteration";
        let rows: Vec<TraceRow> = self.sql.all(sqlx::query(sql).bind(run_id))?;
        let improvement = |row: TraceRow| Improvement {
            iteration: row.iteration,
            objective: row.objective,
            seconds: row.seconds,
        };
        Ok(rows.into_iter().map(improvement).collect())
    }

    /// Stores runs with their traces and metrics. A run that has the id of a stored failure replaces it.
    pub fn add_runs(&mut self, runs: &[Run], provenance_id: ProvenanceId) -> Result<()> {
        if runs.is_empty() {
            return Ok(());
        }

        let ids: Vec<RunId> = runs.iter().map(|run| run.id).collect();
        let replaced = sqlx::query(
            "DELETE FROM run_records
             WHERE run_id IN (SELECT value FROM json_each(?)) AND status <> 'ok'",
        );
        self.sql.execute(replaced.bind(Json(ids)))?;

        self.insert(
            "INSERT INTO run_records
             (run_id, instance_id, solver_id, repeat, provenance_id, status, message, sequence, cost,
              expected_cost, sd_cost, lower_bound, cost_bound, seconds, cpu_seconds, stdout,
              stderr, peak_memory, revision, timetable)",
            runs,
            |row, run| {
                let outcome = &run.outcome;
                let success = outcome.result.as_ref().ok();
                row.bind(run.id)
                    .bind(run.instance_id)
                    .bind(run.solver_id)
                    .bind(run.repeat)
                    .bind(provenance_id)
                    .bind(ByName(outcome.status()))
                    .bind(outcome.message())
                    .bind(success.map(|success| &success.sequence))
                    .bind(success.map(|success| success.cost))
                    .bind(success.and_then(|success| success.expected_cost))
                    .bind(success.and_then(|success| success.sd_cost))
                    .bind(success.and_then(|success| success.lower_bound))
                    .bind(success.and_then(|success| success.cost_bound))
                    .bind(outcome.seconds)
                    .bind(outcome.cpu_seconds)
                    .bind(&outcome.transcript.stdout)
                    .bind(&outcome.transcript.stderr)
                    .bind(outcome.transcript.peak_memory.map(u64::cast_signed))
                    .bind(run.revision)
                    .bind(success.and_then(|success| success.timetable.as_ref()))
            },
        )?;
        self.add_traces(runs)?;
        self.add_metrics(runs)
    }

    fn add_metrics(&mut self, runs: &[Run]) -> Result<()> {
        let mut metrics = Vec::new();
        for run in runs {
            let own = &run.outcome.transcript.metrics;
            metrics.extend(own.iter().map(|metric| (run.id, metric)));
        }

        self.insert(
            "INSERT INTO metric_records (run_id, name, value)",
            &metrics,
            |row, (run_id, metric)| row.bind(run_id).bind(&metric.name).bind(metric.value),
        )
    }

    fn add_traces(&mut self, runs: &[Run]) -> Result<()> {
        let mut steps = Vec::new();
        for run in runs {
            let trace = run.outcome.result.iter().flat_map(|success| &success.trace);
            steps.extend(trace.map(|step| (run.id, step)));
        }

        self.insert(
            "INSERT INTO traces (run_id, iteration, objective, seconds)",
            &steps,
            |row, (run_id, step)| {
                row.bind(run_id)
                    .bind(step.iteration as i64)
                    .bind(step.objective)
                    .bind(step.seconds)
            },
        )
    }
}
