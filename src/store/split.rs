//! Copying part of a study into a shard.

use std::path::Path;

use anyhow::Result;
use sqlx::AssertSqlSafe;

use super::connection::Mode;
use super::encoding::Json;
use super::filesystem::locks_disabled;
use super::handle::Store;
use super::pending::Failures;
use super::tables::{Columns, Scope, TABLES};
use crate::plan::InstanceId;

impl Store {
    /// Writes a self-contained study of these instances, with their results, which is how it knows
    /// what is pending. It has a rollback journal, which is safe on any filesystem.
    pub fn write_shard(
        &mut self,
        path: &Path,
        label: &str,
        instances: &[InstanceId],
        failures: Failures,
    ) -> Result<()> {
        let plan = self.plan()?;
        // Without locks, a second connection cannot share the log and must find all in the file.
        self.checkpoint()?;
        let mode = if locks_disabled() {
            Mode::Immutable
        } else {
            Mode::ReadOnly
        };

        let mut shard = Self::draft(path, None)?;
        shard.with_other(&self.path, mode, |shard| {
            for (table, scope) in TABLES {
                shard.copy_rows(table, scope, instances, failures)?;
            }
            shard
                .sql
                .execute(sqlx::query("UPDATE study SET shard = ?").bind(label))?;
            // The folders are relative to the file, and this one is elsewhere.
            shard.save_plan(&plan)
        })?;
        shard.finish_draft().map(drop)
    }

    fn copy_rows(
        &mut self,
        table: &str,
        scope: Scope,
        instances: &[InstanceId],
        failures: Failures,
    ) -> Result<()> {
        let condition = match scope {
            Scope::Study => "true",
            Scope::Instance if table == "run_records" && failures == Failures::Retry => {
                "instance_id IN (SELECT value FROM json_each(?)) AND status = 'ok'"
            }
            Scope::Instance => "instance_id IN (SELECT value FROM json_each(?))",
            Scope::Run | Scope::RunAndDraw => "run_id IN (SELECT run_id FROM main.run_records)",
        };

        let columns = Columns::of(&mut self.sql, table, &[])?.list();
        let copy = format!(
            "INSERT INTO main.{table} ({columns})
             SELECT {columns} FROM other.{table} WHERE {condition}"
        );
        self.sql
            .execute(sqlx::query(AssertSqlSafe(copy)).bind(Json(instances)))?;
        Ok(())
    }
}
