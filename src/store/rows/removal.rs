//! Deleting results, instances, noises and solvers from a study. Each method must be called within a transaction.

use anyhow::Result;

use crate::definition::{InstanceId, InstanceSetId, NoiseId, SolverId};
use crate::store::handle::Store;
use crate::store::sqlite::encoding::Json;

/// The statements that delete instances and their rows. Deleting a run cascades to its traces, metrics, costs and
/// warm references.
const OF_INSTANCES: [&str; 7] = [
    "DELETE FROM run_records WHERE instance_id IN (SELECT value FROM json_each(?))",
    "DELETE FROM shared_references WHERE instance_id IN (SELECT value FROM json_each(?))",
    "DELETE FROM perturbations WHERE instance_id IN (SELECT value FROM json_each(?))",
    "DELETE FROM setup_records WHERE instance_id IN (SELECT value FROM json_each(?))",
    "DELETE FROM operation_records WHERE instance_id IN (SELECT value FROM json_each(?))",
    "DELETE FROM job_records WHERE instance_id IN (SELECT value FROM json_each(?))",
    "DELETE FROM instance_records WHERE instance_id IN (SELECT value FROM json_each(?))",
];

const OF_NOISE: [&str; 4] = [
    "DELETE FROM draw_costs WHERE noise_id = ?",
    "DELETE FROM shared_references WHERE noise_id = ?",
    "DELETE FROM perturbations WHERE noise_id = ?",
    "DELETE FROM noises WHERE noise_id = ?",
];

impl Store {
    /// Counts the runs on these instances, by one solver or by all.
    pub fn count_runs(
        &mut self,
        solver: Option<SolverId>,
        instances: &[InstanceId],
    ) -> Result<i64> {
        let query = sqlx::query(
            "SELECT count(*) FROM run_records
             WHERE coalesce(solver_id = ?, 1) AND instance_id IN (SELECT value FROM json_each(?))",
        );
        self.sql.value(query.bind(solver).bind(Json(instances)))
    }

    pub fn remove_runs(&mut self, solver: SolverId, instances: &[InstanceId]) -> Result<()> {
        let query = sqlx::query(
            "DELETE FROM run_records
             WHERE solver_id = ? AND instance_id IN (SELECT value FROM json_each(?))",
        );
        self.sql.execute(query.bind(solver).bind(Json(instances)))?;
        Ok(())
    }

    /// Deletes a solver, whose runs must have been deleted first.
    pub fn remove_solver(&mut self, solver: SolverId) -> Result<()> {
        let query = sqlx::query("DELETE FROM solvers WHERE solver_id = ?");
        self.sql.execute(query.bind(solver))?;
        Ok(())
    }

    /// Removes the instances with their draws and results.
    pub fn remove_instances(&mut self, instances: &[InstanceId]) -> Result<()> {
        for sql in OF_INSTANCES {
            self.sql.execute(sqlx::query(sql).bind(Json(instances)))?;
        }
        Ok(())
    }

    /// Deletes an instance set, whose instances must have been deleted first.
    pub fn remove_set(&mut self, set: InstanceSetId) -> Result<()> {
        let query = sqlx::query("DELETE FROM instance_sets WHERE instance_set_id = ?");
        self.sql.execute(query.bind(set))?;
        Ok(())
    }

    /// Removes the noise with its draws and the results on them.
    pub fn remove_noise(&mut self, noise: NoiseId) -> Result<()> {
        for sql in OF_NOISE {
            self.sql.execute(sqlx::query(sql).bind(noise))?;
        }
        Ok(())
    }
}
