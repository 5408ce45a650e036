//! Runs, the scores of their sequences on draws, and where they were computed.

use anyhow::{Context, Result};
use sqlx::Row;

use super::{Reference, Store};
use crate::solvers::Improvement;
use crate::solvers::command::{Failure, Fault};

/// What a run that is `ok` stores.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Success {
    /// A JSON array of job numbers.
    pub sequence: String,
    pub cost: f64,
    pub expected_cost: f64,
    pub sd_cost: f64,
    pub lower_bound: Option<f64>,
    pub trace: Vec<Improvement>,
}

#[derive(Debug)]
pub(crate) struct Run {
    pub id: i64,
    pub instance_id: i64,
    pub solver_id: i64,
    pub repeat: i64,
    pub outcome: Result<Success, Failure>,
    pub stderr: Option<String>,
    pub seconds: f64,
    pub cpu_seconds: f64,
}

/// One result on one draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ScoreKind {
    /// The cost of the run with this id.
    Cost(i64),
    /// The warm reference of the run with this id.
    Warm(i64),
    /// Cold or optimum.
    Shared(Reference),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Score {
    pub instance_id: i64,
    pub noise_id: i64,
    pub draw: i64,
    pub kind: ScoreKind,
    pub cost: f64,
    /// A reference's, as a JSON array.
    pub sequence: Option<String>,
}

/// One invocation of `run`.
pub(crate) struct Provenance {
    pub command_line: String,
    pub host: String,
    pub cpu: String,
    pub threads: usize,
    /// The commit, and whether the folder differs from it.
    pub git: Option<(String, bool)>,
}

const FAULTS: [(Fault, &str); 3] = [
    (Fault::Failed, "failed"),
    (Fault::Timeout, "timeout"),
    (Fault::Invalid, "invalid"),
];

pub(super) const RUNS: &str = "SELECT run_id, instance_id, solver_id, repeat, status, sequence, cost, expected_cost,
        sd_cost, lower_bound, message, seconds, cpu_seconds
    FROM run_records WHERE instance_id IN (SELECT value FROM json_each(?)) ORDER BY instance_id, solver_id, repeat";

impl Store {
    pub fn start_provenance(&mut self, provenance: &Provenance) -> Result<i64> {
        let (commit, dirty) = provenance.git.clone().unzip();
        let row = sqlx::query(
            "INSERT INTO provenance (identity, started_at, tracker_version, command_line, host, cpu, threads, git_commit, git_dirty)
             VALUES (lower(hex(randomblob(16))), strftime('%Y-%m-%dT%H:%M:%fZ'), ?, ?, ?, ?, ?, ?, ?) RETURNING provenance_id",
        );
        let row = row
            .bind(env!("CARGO_PKG_VERSION"))
            .bind(&provenance.command_line)
            .bind(&provenance.host);
        let (id,) = self.one(
            row.bind(&provenance.cpu)
                .bind(provenance.threads as i64)
                .bind(commit)
                .bind(dirty),
        )?;
        Ok(id)
    }

    pub fn finish_provenance(&mut self, id: i64) -> Result<()> {
        let row = sqlx::query(
            "UPDATE provenance SET finished_at = strftime('%Y-%m-%dT%H:%M:%fZ') WHERE provenance_id = ?",
        );
        self.execute(row.bind(id)).map(drop)
    }

    pub fn last_run_id(&mut self) -> Result<i64> {
        Ok(self
            .one::<(i64,)>(sqlx::query(
                "SELECT coalesce(max(run_id), 0) FROM run_records",
            ))?
            .0)
    }

    /// A run that has the id of a failed one replaces it.
    pub fn add_runs(&mut self, runs: &[Run], provenance_id: i64) -> Result<()> {
        let failed = sqlx::query(
            "DELETE FROM run_records WHERE run_id IN (SELECT value FROM json_each(?)) AND status <> 'ok'",
        );
        if !runs.is_empty() {
            self.execute(failed.bind(serde_json::to_string(
                &runs.iter().map(|run| run.id).collect::<Vec<_>>(),
            )?))?;
        }
        self.insert(
            "INSERT INTO run_records (run_id, instance_id, solver_id, repeat, provenance_id, status, message, sequence,
                 cost, expected_cost, sd_cost, lower_bound, seconds, cpu_seconds, stderr)",
            runs,
            |row, run| {
                let (ok, failure) = (run.outcome.as_ref().ok(), run.outcome.as_ref().err());
                let status = FAULTS.iter().find(|it| Some(it.0) == failure.map(|it| it.fault)).map_or("ok", |it| it.1);
                let row =
                    row.bind(run.id).bind(run.instance_id).bind(run.solver_id).bind(run.repeat).bind(provenance_id);
                let row = row.bind(status).bind(failure.map(|it| &it.message)).bind(ok.map(|it| &it.sequence));
                let row =
                    row.bind(ok.map(|it| it.cost)).bind(ok.map(|it| it.expected_cost)).bind(ok.map(|it| it.sd_cost));
                row.bind(ok.and_then(|it| it.lower_bound)).bind(run.seconds).bind(run.cpu_seconds).bind(&run.stderr)
            },
        )?;
        let steps = runs.iter().flat_map(|run| {
            run.outcome
                .iter()
                .flat_map(|ok| &ok.trace)
                .map(|step| (run.id, step))
        });
        self.insert(
            "INSERT INTO traces (run_id, iteration, objective)",
            &steps.collect::<Vec<_>>(),
            |row, (id, step)| {
                row.bind(id)
                    .bind(step.iteration as i64)
                    .bind(step.objective)
            },
        )
    }

    /// The runs of these instances, without their traces and stderr.
    pub fn runs(&mut self, instance_ids: &[i64]) -> Result<Vec<Run>> {
        let mut runs = Vec::new();
        self.each(
            sqlx::query(RUNS).bind(serde_json::to_string(instance_ids)?),
            |row| {
                let outcome = match row.try_get(4)? {
                    "ok" => Ok(Success {
                        sequence: row.try_get(5)?,
                        cost: row.try_get(6)?,
                        expected_cost: row.try_get(7)?,
                        sd_cost: row.try_get(8)?,
                        lower_bound: row.try_get(9)?,
                        trace: Vec::new(),
                    }),
                    status => Err(Failure {
                        fault: FAULTS
                            .iter()
                            .find(|it| it.1 == status)
                            .context("a run has an unknown status")?
                            .0,
                        message: row.try_get::<Option<String>, _>(10)?.unwrap_or_default(),
                    }),
                };
                let (id, instance_id, solver_id, repeat) = (
                    row.try_get(0)?,
                    row.try_get(1)?,
                    row.try_get(2)?,
                    row.try_get(3)?,
                );
                let (seconds, cpu_seconds) = (row.try_get(11)?, row.try_get(12)?);
                runs.push(Run {
                    id,
                    instance_id,
                    solver_id,
                    repeat,
                    outcome,
                    stderr: None,
                    seconds,
                    cpu_seconds,
                });
                Ok(())
            },
        )?;
        Ok(runs)
    }

    pub fn add_scores(&mut self, scores: &[Score]) -> Result<()> {
        let (mut costs, mut warm, mut shared) = (Vec::new(), Vec::new(), Vec::new());
        for score in scores {
            match score.kind {
                ScoreKind::Cost(run_id) => costs.push((run_id, score)),
                ScoreKind::Warm(run_id) => warm.push((run_id, score)),
                ScoreKind::Shared(reference) => shared.push((reference, score)),
            }
        }
        // In key order, rows mostly append to their B-trees.
        costs.sort_by_key(|(run_id, it)| (*run_id, it.noise_id, it.draw));
        warm.sort_by_key(|(run_id, it)| (*run_id, it.noise_id, it.draw));
        shared.sort_by_key(|(reference, it)| (it.instance_id, it.noise_id, *reference, it.draw));
        self.insert(
            "INSERT INTO draw_costs (run_id, noise_id, draw, cost)",
            &costs,
            |row, (run_id, it)| {
                row.bind(run_id)
                    .bind(it.noise_id)
                    .bind(it.draw)
                    .bind(it.cost)
            },
        )?;
        self.insert(
            "INSERT INTO warm_references (run_id, noise_id, draw, cost, sequence)",
            &warm,
            |row, (run_id, it)| {
                row.bind(run_id)
                    .bind(it.noise_id)
                    .bind(it.draw)
                    .bind(it.cost)
                    .bind(&it.sequence)
            },
        )?;
        self.insert(
            "INSERT INTO shared_references (instance_id, noise_id, reference, draw, cost, sequence)",
            &shared,
            |row, (reference, it)| {
                row.bind(it.instance_id)
                    .bind(it.noise_id)
                    .bind(reference.name())
                    .bind(it.draw)
                    .bind(it.cost)
                    .bind(&it.sequence)
            },
        )
    }
}
