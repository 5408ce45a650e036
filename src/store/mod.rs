//! The study's SQLite file. This is the only module that knows sqlx, and the only one that is async inside.

mod audit;
mod explain;
mod file;
mod functions;
mod inputs;
mod insert;
mod lock;
mod merge;
mod migrations;
mod open;
mod pending;
mod plan;
mod query;
mod results;
mod split;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use anyhow::Result;
pub(crate) use explain::explain;
pub(crate) use file::{beside, resolve};
use futures_util::TryStreamExt;
pub(crate) use inputs::{Listed, Perturbation, StoredInstance};
pub(crate) use lock::{Wait, writer_of};
pub(crate) use merge::Merged;
pub(crate) use pending::{Pending, Tally};
pub(crate) use plan::{Design, InstanceSet, Noise, Plan, Reference, Solver, Source, Version};
pub(crate) use query::{Rows, Value};
pub(crate) use results::{Provenance, Run, Score, ScoreKind, Success};
use sqlx::query::Query;
use sqlx::sqlite::{SqliteArguments, SqliteRow};
use sqlx::{Connection, FromRow, Sqlite, SqliteConnection};

type Statement<'a> = Query<'a, Sqlite, SqliteArguments>;

/// One connection to a study. A store that can write holds the writer's lock until it is dropped.
pub(crate) struct Store {
    runtime: tokio::runtime::Runtime,
    connection: Option<SqliteConnection>,
    path: PathBuf,
    /// The file in which a new study is built, until it takes its name.
    draft: Option<PathBuf>,
    lock: Option<lock::Lock>,
}

impl Store {
    pub fn path(&self) -> &Path {
        &self.path
    }

    fn parts(&mut self) -> Result<(&tokio::runtime::Runtime, &mut SqliteConnection)> {
        Ok((
            &self.runtime,
            self.connection.as_mut().ok_or(sqlx::Error::PoolClosed)?,
        ))
    }

    /// Returns the number of rows changed.
    fn execute(&mut self, statement: Statement<'_>) -> Result<u64> {
        let (runtime, connection) = self.parts()?;
        Ok(runtime
            .block_on(statement.execute(connection))?
            .rows_affected())
    }

    fn script(&mut self, sql: &'static str) -> Result<u64> {
        self.execute(sqlx::query(sql))
    }

    /// Streams the rows, so that memory does not grow with their number.
    fn each(
        &mut self,
        statement: Statement<'_>,
        mut visit: impl FnMut(&SqliteRow) -> Result<()>,
    ) -> Result<()> {
        let (runtime, connection) = self.parts()?;
        runtime.block_on(async {
            let mut rows = statement.fetch(connection);
            while let Some(row) = rows.try_next().await? {
                visit(&row)?;
            }
            Ok(())
        })
    }

    fn all<T: for<'r> FromRow<'r, SqliteRow>>(
        &mut self,
        statement: Statement<'_>,
    ) -> Result<Vec<T>> {
        let mut rows = Vec::new();
        self.each(statement, |row| {
            Ok(T::from_row(row).map(|row| rows.push(row))?)
        })?;
        Ok(rows)
    }

    fn one<T: for<'r> FromRow<'r, SqliteRow>>(&mut self, statement: Statement<'_>) -> Result<T> {
        Ok(self.all(statement)?.pop().ok_or(sqlx::Error::RowNotFound)?)
    }

    /// A transaction that began as a read would ignore the busy timeout when it came to write.
    pub fn begin(&mut self) -> Result<()> {
        self.script("BEGIN IMMEDIATE").map(drop)
    }

    pub fn commit(&mut self) -> Result<()> {
        self.script("COMMIT").map(drop)
    }

    /// All of `change`, or nothing.
    pub fn transaction<T>(&mut self, change: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.begin()?;
        let outcome = change(self).and_then(|value| self.commit().map(|()| value));
        if outcome.is_err() {
            // After some errors SQLite has rolled back already.
            let _ = self.script("ROLLBACK");
        }
        outcome
    }

    /// Reads that all see the study at one moment, even while a runner writes.
    pub fn snapshot<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.script("BEGIN")?;
        let outcome = read(self);
        let _ = self.script("ROLLBACK");
        outcome
    }

    fn close(&mut self) -> Result<()> {
        Ok(self.connection.take().map_or(Ok(()), |connection| {
            self.runtime.block_on(connection.close())
        })?)
    }
}

impl Drop for Store {
    fn drop(&mut self) {
        // Closing folds the write-ahead log into the file, which must happen before the lock goes.
        let _ = self.close();
        if let Some(draft) = &self.draft {
            file::remove_with_journals(draft);
        }
    }
}
