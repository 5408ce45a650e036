//! Copying part of a study into a shard.

use std::path::Path;

use anyhow::Result;
use sqlx::AssertSqlSafe;

use super::pending::Failures;
use super::tables::{ColumnNames, Scope, TABLES};
use crate::definition::{InstanceId, SolverId, StudyDefinition};
use crate::store::file::filesystem::locks_disabled;
use crate::store::handle::Store;
use crate::store::sqlite::connection::Mode;
use crate::store::sqlite::encoding::Json;

impl Store {
    /// Writes a shard: a self-contained study with these solvers and instances and their stored results. It has a
    /// rollback journal, which is safe on any filesystem.
    pub fn write_shard(
        &mut self,
        path: &Path,
        study: &StudyDefinition,
        instances: &[InstanceId],
        failures: Failures,
    ) -> Result<()> {
        // Without locks, a second connection cannot share the log and must find all in the file.
        self.checkpoint()?;
        let mode = if locks_disabled() {
            Mode::Immutable
        } else {
            Mode::ReadOnly
        };

        let mut shard = Self::draft(path, None, Some(&self.path))?;
        shard.with_other(&self.path, mode, |shard| {
            for (table, scope) in TABLES {
                shard.copy_rows(table, scope, study, instances, failures)?;
            }
            shard
                .sql
                .execute(sqlx::query("UPDATE study SET shard = ?").bind(&study.shard))?;
            // The folders are relative to the file, and this one is elsewhere.
            shard.save_definition(study)
        })?;
        shard.finish_draft().map(drop)
    }

    fn copy_rows(
        &mut self,
        table: &str,
        scope: Scope,
        study: &StudyDefinition,
        instances: &[InstanceId],
        failures: Failures,
    ) -> Result<()> {
        let of_instances = "instance_id IN (SELECT value FROM json_each(?1))";
        let of_solvers = "solver_id IN (SELECT value FROM json_each(?2))";
        let condition = match scope {
            Scope::Study if table == "solvers" => of_solvers,
            Scope::Study => "true",
            Scope::Unsharded => return Ok(()),
            Scope::Instance if table == "run_records" => match failures {
                Failures::Keep => &format!("{of_instances} AND {of_solvers}"),
                Failures::Retry => &format!("{of_instances} AND {of_solvers} AND status = 'ok'"),
            },
            Scope::Instance => of_instances,
            Scope::Run | Scope::RunAndDraw => "run_id IN (SELECT run_id FROM main.run_records)",
        };
        let solvers: Vec<SolverId> = study.solvers.iter().map(|solver| solver.id).collect();

        let columns = ColumnNames::of(&mut self.sql, table, &[])?.list();
        let copy = format!(
            "INSERT INTO main.{table} ({columns})
             SELECT {columns} FROM other.{table} WHERE {condition}"
        );
        let copy = sqlx::query(AssertSqlSafe(copy));
        self.sql
            .execute(copy.bind(Json(instances)).bind(Json(solvers)))?;
        Ok(())
    }
}
