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
/// Rows that sqlx's thread may read ahead.
const ROW_BUFFER: usize = 1024;
/// 16 MB, which SQLite takes as a negative number of kilobytes.
const CACHE_SIZE: &str = "-16000";
/// A write-ahead log that one large transaction grew is cut back to these 32 MB.
const JOURNAL_SIZE_LIMIT: &str = "33554432";
/// Twice the default, so that a sequence of 100 jobs seldom straddles two pages.
const PAGE_SIZE: u32 = 8192;

pub(crate) type Statement<'a> = Query<'a, Sqlite, SqliteArguments>;

/// What a whole row can be read into.
pub(crate) trait WholeRow: for<'r> FromRow<'r, SqliteRow> {}
impl<T: for<'r> FromRow<'r, SqliteRow>> WholeRow for T {}

/// What one column can be read into.
pub(crate) trait OneColumn: for<'r> Decode<'r, Sqlite> + Type<Sqlite> {}
impl<T: for<'r> Decode<'r, Sqlite> + Type<Sqlite>> OneColumn for T {}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Write,
    /// A file that nobody else can see, and that is thrown away after a failure.
    Draft,
    /// Reads a file that it could write. So it can recover after a crash, and folds the write-ahead
    /// log into the file when it is the last to close.
    Read,
    ReadOnly,
    /// Reads without locks or a log, for lack of permission to make the files that WAL needs.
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
    /// `None` once closed.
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

    /// Returns the number of rows changed.
    pub fn execute(&mut self, statement: Statement<'_>) -> Result<u64> {
        let (runtime, inner) = self.parts()?;
        Ok(runtime.block_on(statement.execute(inner))?.rows_affected())
    }

    /// Statements that are made of this program's own text and of names from the schema.
    pub fn script(&mut self, sql: &str) -> Result<()> {
        let (runtime, inner) = self.parts()?;
        runtime.block_on(sqlx::raw_sql(AssertSqlSafe(sql)).execute(inner))?;
        Ok(())
    }

    /// Streams the rows, so that memory does not grow with their number.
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

    pub fn all<T: WholeRow>(&mut self, statement: Statement<'_>) -> Result<Vec<T>> {
        let mut rows = Vec::new();
        self.each(statement, &mut |row| {
            rows.push(T::from_row(row)?);
            Ok(())
        })?;
        Ok(rows)
    }

    pub fn first<T: WholeRow>(&mut self, statement: Statement<'_>) -> Result<Option<T>> {
        Ok(self.all(statement)?.into_iter().next())
    }

    pub fn one<T: WholeRow>(&mut self, statement: Statement<'_>) -> Result<T> {
        Ok(self.first(statement)?.ok_or(sqlx::Error::RowNotFound)?)
    }

    /// The first column of every row.
    pub fn column<T: OneColumn>(&mut self, statement: Statement<'_>) -> Result<Vec<T>> {
        let rows: Vec<(T,)> = self.all(statement)?;
        Ok(rows.into_iter().map(|row| row.0).collect())
    }

    /// The first column of the only row.
    pub fn value<T: OneColumn>(&mut self, statement: Statement<'_>) -> Result<T> {
        Ok(self.one::<(T,)>(statement)?.0)
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        // Left to itself, sqlx closes on its own thread, perhaps after the writer's lock has gone.
        let _ = self.close();
    }
}
