//! One connection to a study, with a synchronous interface.

use std::path::{Path, PathBuf};

use anyhow::Result;
use futures_util::TryStreamExt;
use sqlx::query::Query;
use sqlx::sqlite::{SqliteArguments, SqliteRow};
use sqlx::{Connection, Decode, FromRow, Sqlite, SqliteConnection, Type};

use super::{file, lock};

pub(super) type Statement<'a> = Query<'a, Sqlite, SqliteArguments>;

/// What a whole row can be read into.
pub(super) trait Record: for<'r> FromRow<'r, SqliteRow> {}
impl<T: for<'r> FromRow<'r, SqliteRow>> Record for T {}

/// What one column can be read into.
pub(super) trait Scalar: for<'r> Decode<'r, Sqlite> + Type<Sqlite> {}
impl<T: for<'r> Decode<'r, Sqlite> + Type<Sqlite>> Scalar for T {}

/// One connection to a study. A store that can write holds the writer's lock until it is dropped.
pub(crate) struct Store {
    pub(super) runtime: tokio::runtime::Runtime,
    pub(super) connection: Option<SqliteConnection>,
    pub(super) path: PathBuf,
    /// The file in which a new study is built, until it takes its name.
    pub(super) draft: Option<PathBuf>,
    pub(super) lock: Option<lock::Lock>,
}

impl Store {
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn parts(&mut self) -> Result<(&tokio::runtime::Runtime, &mut SqliteConnection)> {
        Ok((
            &self.runtime,
            self.connection.as_mut().ok_or(sqlx::Error::PoolClosed)?,
        ))
    }

    /// Returns the number of rows changed.
    pub(super) fn execute(&mut self, statement: Statement<'_>) -> Result<u64> {
        let (runtime, connection) = self.parts()?;
        Ok(runtime
            .block_on(statement.execute(connection))?
            .rows_affected())
    }

    pub(super) fn script(&mut self, sql: &'static str) -> Result<u64> {
        self.execute(sqlx::query(sql))
    }

    /// Streams the rows, so that memory does not grow with their number.
    pub(super) fn each(
        &mut self,
        statement: Statement<'_>,
        visit: &mut dyn FnMut(&SqliteRow) -> Result<()>,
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

    pub(super) fn all<T: Record>(&mut self, statement: Statement<'_>) -> Result<Vec<T>> {
        let mut rows = Vec::new();
        self.each(statement, &mut |row| {
            rows.push(T::from_row(row)?);
            Ok(())
        })?;
        Ok(rows)
    }

    pub(super) fn first<T: Record>(&mut self, statement: Statement<'_>) -> Result<Option<T>> {
        Ok(self.all(statement)?.into_iter().next())
    }

    pub(super) fn one<T: Record>(&mut self, statement: Statement<'_>) -> Result<T> {
        Ok(self.first(statement)?.ok_or(sqlx::Error::RowNotFound)?)
    }

    /// The first column of every row.
    pub(super) fn column<T: Scalar>(&mut self, statement: Statement<'_>) -> Result<Vec<T>> {
        let rows: Vec<(T,)> = self.all(statement)?;
        Ok(rows.into_iter().map(|row| row.0).collect())
    }

    /// The first column of the only row.
    pub(super) fn value<T: Scalar>(&mut self, statement: Statement<'_>) -> Result<T> {
        Ok(self.one::<(T,)>(statement)?.0)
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

    pub(super) fn close(&mut self) -> Result<()> {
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
