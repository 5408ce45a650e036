//! One SQLite connection with a synchronous interface. Every connection is set up here.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, ensure};
use futures_util::TryStreamExt;
use sqlx::query::Query;
use sqlx::sqlite::{SqliteArguments, SqliteConnectOptions, SqliteRow, SqliteSynchronous};
use sqlx::{
    AssertSqlSafe, ConnectOptions, Connection as _, Decode, FromRow, Sqlite, SqliteConnection, Type,
};
use tokio::runtime::{self, Runtime};

use super::functions;
use crate::store::file::filesystem;

/// How long to wait for another program's lock, such as that of a query under a rollback journal.
pub(crate) const BUSY_TIMEOUT: Duration = Duration::from_secs(60);
/// The number of rows that sqlx's thread may read ahead.
const ROW_BUFFER: usize = 1024;
/// The size of SQLite's page cache, 16 MB, written as a negative number of kilobytes.
const CACHE_SIZE: &str = "-16000";
/// The size, 32 MB, to which a write-ahead log is truncated after a large transaction.
const JOURNAL_SIZE_LIMIT: &str = "33554432";
/// The page size of a new study. It is twice the default, so that a sequence of 100 jobs seldom straddles two pages.
const PAGE_SIZE: u32 = 8192;

pub(crate) type Statement<'a> = Query<'a, Sqlite, SqliteArguments>;

/// A type that a whole result row can be decoded into.
pub(crate) trait DecodeRow: for<'r> FromRow<'r, SqliteRow> {}
impl<T: for<'r> FromRow<'r, SqliteRow>> DecodeRow for T {}

/// A type that one column can be decoded into.
pub(crate) trait DecodeColumn: for<'r> Decode<'r, Sqlite> + Type<Sqlite> {}
impl<T: for<'r> Decode<'r, Sqlite> + Type<Sqlite>> DecodeColumn for T {}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Write,
    /// Writes a private file without syncing, since it is thrown away after a failure.
    Draft,
    /// Reads a writable file. It recovers after a crash, and checkpoints the log if it is the last connection to
    /// close.
    Read,
    ReadOnly,
    /// Reads without locks or a log, for a reader that may not create the files that WAL needs.
    Immutable,
}

impl Mode {
    fn options(self) -> SqliteConnectOptions {
        let options = SqliteConnectOptions::new();
        match self {
            // Deleting a rollback journal is the commit, and only EXTRA waits for that to be on disk.
            Self::Write => options
                .synchronous(SqliteSynchronous::Extra)
                // On macOS a plain fsync leaves the data in the drive's cache. Elsewhere this does nothing.
                .pragma("fullfsync", "ON")
                .pragma("journal_size_limit", JOURNAL_SIZE_LIMIT),
            Self::Draft => options
                .create_if_missing(true)
                .page_size(PAGE_SIZE)
                .synchronous(SqliteSynchronous::Off)
                .pragma("journal_mode", "MEMORY"),
            Self::Read => options.pragma("query_only", "ON"),
            Self::ReadOnly => options.read_only(true),
            Self::Immutable => options.read_only(true).immutable(true),
        }
    }
}

pub(crate) struct Connection {
    pub(super) path: PathBuf,
    runtime: Runtime,
    /// The sqlx connection, or `None` once it is closed.
    inner: Option<SqliteConnection>,
}

impl Connection {
    pub fn open(path: &Path, mode: Mode) -> Result<Self> {
        ensure!(
            path.to_str().is_some(),
            "the path {} is not UTF-8, which SQLite needs; rename it",
            path.display()
        );
        let mut options = mode
            .options()
            .filename(path)
            .foreign_keys(true)
            .busy_timeout(BUSY_TIMEOUT)
            .row_buffer_size(ROW_BUFFER)
            .pragma("cache_size", CACHE_SIZE)
            .disable_statement_logging();
        if filesystem::locks_disabled() {
            options = options.vfs("unix-none").pragma("locking_mode", "EXCLUSIVE");
        }

        let runtime = runtime::Builder::new_current_thread()
            .enable_time()
            .build()?;
        let mut inner = runtime.block_on(options.connect())?;
        functions::register(&mut runtime.block_on(inner.lock_handle())?)?;
        Ok(Self {
            path: path.to_owned(),
            runtime,
            inner: Some(inner),
        })
    }

    pub fn close(&mut self) -> Result<()> {
        if let Some(inner) = self.inner.take() {
            self.runtime.block_on(inner.close())?;
        }
        Ok(())
    }

    pub fn parts(&mut self) -> Result<(&Runtime, &mut SqliteConnection)> {
        let inner = self.inner.as_mut().ok_or(sqlx::Error::PoolClosed)?;
        Ok((&self.runtime, inner))
    }

    /// Executes a statement, and returns the number of rows that it changed.
    pub fn execute(&mut self, statement: Statement<'_>) -> Result<u64> {
        let (runtime, inner) = self.parts()?;
        Ok(runtime.block_on(statement.execute(inner))?.rows_affected())
    }

    /// Executes several statements. They must consist only of tracker's own text and of names from the schema.
    pub fn script(&mut self, sql: &str) -> Result<()> {
        let (runtime, inner) = self.parts()?;
        runtime.block_on(sqlx::raw_sql(AssertSqlSafe(sql)).execute(inner))?;
        Ok(())
    }

    /// Calls `visit` on each result row as it arrives, so that memory does not grow with their number.
    pub fn each(
        &mut self,
        statement: Statement<'_>,
        visit: &mut dyn FnMut(&SqliteRow) -> Result<()>,
    ) -> Result<()> {
        let (runtime, inner) = self.parts()?;
        runtime.block_on(async {
            let mut rows = statement.fetch(inner);
            while let Some(row) = rows.try_next().await? {
                visit(&row)?;
            }
            Ok(())
        })
    }

    pub fn all<T: DecodeRow>(&mut self, statement: Statement<'_>) -> Result<Vec<T>> {
        let mut rows = Vec::new();
        self.each(statement, &mut |row| {
            rows.push(T::from_row(row)?);
            Ok(())
        })?;
        Ok(rows)
    }

    pub fn first<T: DecodeRow>(&mut self, statement: Statement<'_>) -> Result<Option<T>> {
        Ok(self.all(statement)?.into_iter().next())
    }

    pub fn one<T: DecodeRow>(&mut self, statement: Statement<'_>) -> Result<T> {
        Ok(self.first(statement)?.ok_or(sqlx::Error::RowNotFound)?)
    }

    /// Returns the first column of every result row.
    pub fn column<T: DecodeColumn>(&mut self, statement: Statement<'_>) -> Result<Vec<T>> {
        let rows: Vec<(T,)> = self.all(statement)?;
        Ok(rows.into_iter().map(|row| row.0).collect())
    }

    /// Returns the first column of the first result row. An empty result is an error.
    pub fn value<T: DecodeColumn>(&mut self, statement: Statement<'_>) -> Result<T> {
        Ok(self.one::<(T,)>(statement)?.0)
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        // Left to itself, sqlx closes on its own thread, perhaps after the writer's lock has gone.
        let _ = self.close();
    }
}
