//! Finding one run, with all that is stored of it.

use anyhow::Result;
use sqlx::FromRow;

use super::runs::Run;
use crate::definition::{InstanceId, RunId, SolverId};
use crate::program::Metric;
use crate::store::handle::Store;

/// The criteria for finding a run. A field that is `None` matches any run.
#[derive(Default)]
pub(crate) struct RunQuery {
    pub id: Option<RunId>,
    pub solver_id: Option<SolverId>,
    pub instance_id: Option<InstanceId>,
    pub repeat: Option<i64>,
}

const FIND: &str = "
    SELECT run_id, instance_id FROM run_records
    WHERE coalesce(run_id = ?, 1) AND coalesce(solver_id = ?, 1) AND coalesce(instance_id = ?, 1)
      AND coalesce(repeat = ?, 1)
    ORDER BY status = 'ok', provenance_id DESC, run_id DESC
    LIMIT 1";

#[derive(FromRow)]
struct FoundRow {
    run_id: RunId,
    instance_id: InstanceId,
}

#[derive(FromRow)]
struct OutputRow {
    stdout: Option<String>,
    stderr: Option<String>,
    peak_memory: Option<i64>,
}

#[derive(FromRow)]
struct MetricRow {
    name: String,
    value: Option<f64>,
}

impl Store {
    /// Returns the latest matching run that failed, or else the latest matching run.
    pub fn find_run(&mut self, wanted: &RunQuery) -> Result<Option<Run>> {
        let query = sqlx::query(FIND)
            .bind(wanted.id)
            .bind(wanted.solver_id)
            .bind(wanted.instance_id)
            .bind(wanted.repeat);
        let Some(found) = self.sql.first::<FoundRow>(query)? else {
            return Ok(None);
        };

        let runs = self.runs(&[found.instance_id])?;
        let mut run = runs.into_iter().find(|run| run.id == found.run_id);
        if let Some(run) = &mut run {
            self.complete(run)?;
        }
        Ok(run)
    }

    /// Loads the run's trace, output and metrics, which [`Self::runs`] leaves out.
    fn complete(&mut self, run: &mut Run) -> Result<()> {
        if let Ok(success) = &mut run.outcome.result {
            success.trace = self.trace(run.id)?;
        }

        let sql = "SELECT stdout, stderr, peak_memory FROM run_records WHERE run_id = ?";
        let output: OutputRow = self.sql.one(sqlx::query(sql).bind(run.id))?;
        let sql = "SELECT name, value FROM metric_records WHERE run_id = ? ORDER BY name";
        let metrics: Vec<MetricRow> = self.sql.all(sqlx::query(sql).bind(run.id))?;

        let transcript = &mut run.outcome.transcript;
        transcript.stdout = output.stdout;
        transcript.stderr = output.stderr;
        transcript.peak_memory = output.peak_memory.map(i64::cast_unsigned);
        for MetricRow { name, value } in metrics {
            transcript.metrics.push(Metric { name, value });
        }
        Ok(())
    }
}
