//! Opening, creating and migrating a study. Every connection is set up here.

use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use sqlx::ConnectOptions;
use sqlx::sqlite::{SqliteConnectOptions, SqliteSynchronous};

use super::lock::{Lock, Wait};
use super::migrations::MIGRATOR;
use super::{Store, file, functions};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Read,
    Write,
    /// A new file that nobody else can see, and that is thrown away after a failure.
    Draft,
}

impl Store {
    /// Never creates a study, and never waits for a writer.
    pub fn read(path: &Path) -> Result<Self> {
        let mut store = Self::connect(&existing(path)?, Mode::Read, None)?;
        if store.is_outdated()? {
            drop(store);
            drop(
                Self::write(path, Wait::No)
                    .context("the study is from an older tracker, and needs upgrading")?,
            );
            return Self::read(path);
        }
        Ok(store)
    }

    pub fn read_if_exists(path: &Path) -> Result<Option<Self>> {
        file::holds_study(&file::resolve(path)?)?
            .then(|| Self::read(path))
            .transpose()
    }

    pub fn write(path: &Path, wait: Wait) -> Result<Self> {
        let path = existing(path)?;
        Self::open_locked(&path, Lock::acquire(&path, wait)?)
    }

    /// A new study stays a draft under another name until [`Self::publish`].
    pub fn write_or_create(path: &Path) -> Result<Self> {
        let path = file::resolve(path)?;
        file::holds_study(&path)?;
        let lock = Lock::acquire(&path, Wait::No)?;
        if file::holds_study(&path)? {
            Self::open_locked(&path, lock)
        } else {
            Self::draft(&path, lock)
        }
    }

    pub(super) fn draft(path: &Path, lock: Option<Lock>) -> Result<Self> {
        let draft = file::beside(path, ".draft");
        file::remove_with_journals(&draft);
        let mut store = Self::connect(&draft, Mode::Draft, lock)
            .inspect_err(|_| file::remove_with_journals(&draft))?;
        (store.path, store.draft) = (path.to_owned(), Some(draft));
        store.migrate()?;
        Ok(store)
    }

    /// Closes a draft and gives it its name.
    pub(super) fn finish_draft(&mut self) -> Result<()> {
        self.close()?;
        self.draft
            .as_ref()
            .map_or(Ok(()), |draft| file::publish(draft, &self.path))?;
        self.draft = None;
        Ok(())
    }

    /// Makes a new study visible, whole. The lock is held throughout.
    pub fn publish(mut self) -> Result<Self> {
        if self.draft.is_none() {
            return Ok(self);
        }
        // Changing the journal mode later would have to wait for readers.
        self.choose_journal()?;
        self.finish_draft()?;
        let lock = self.lock.take();
        Self::open_locked(&self.path, lock)
    }

    fn open_locked(path: &Path, lock: Option<Lock>) -> Result<Self> {
        ensure!(
            file::is_writable(path),
            "{} is read-only; make it writable, or work on a copy",
            path.display()
        );
        let mut store = Self::connect(path, Mode::Write, lock)?;
        let outdated = store.is_outdated()?;
        store.choose_journal()?;
        if outdated {
            store.migrate()?;
        }
        Ok(store)
    }

    pub(super) fn connect(path: &Path, mode: Mode, lock: Option<Lock>) -> Result<Self> {
        ensure!(
            path.to_str().is_some(),
            "the path {} is not UTF-8, which SQLite needs; rename it",
            path.display()
        );
        let mut options = SqliteConnectOptions::new()
            .filename(path)
            .foreign_keys(true)
            .busy_timeout(Duration::from_secs(60))
            .row_buffer_size(1024)
            .pragma("cache_size", "-16000");
        options = match mode {
            Mode::Write => options
                .synchronous(SqliteSynchronous::Full)
                .pragma("journal_size_limit", "33554432"),
            Mode::Draft => {
                let unsynced = options
                    .create_if_missing(true)
                    .page_size(8192)
                    .synchronous(SqliteSynchronous::Off);
                unsynced.pragma("journal_mode", "MEMORY")
            }
            // A connection that may write can recover after a crash, and removes the WAL files when it is the last.
            Mode::Read if file::is_writable(path) => options.pragma("query_only", "ON"),
            // In a read-only folder SQLite cannot make the files that WAL needs, unless it is told not to look.
            Mode::Read => options.read_only(true).immutable(!file::has_journal(path)),
        };
        if file::locks_disabled() {
            options = options.vfs("unix-none").pragma("locking_mode", "EXCLUSIVE");
        }
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_time()
            .build()?;
        let connection = runtime.block_on(async {
            let mut connection = options.disable_statement_logging().connect().await?;
            functions::register(&mut connection.lock_handle().await?)?;
            anyhow::Ok(connection)
        })?;
        Ok(Self {
            runtime,
            connection: Some(connection),
            path: path.to_owned(),
            draft: None,
            lock,
        })
    }

    fn choose_journal(&mut self) -> Result<()> {
        let wal = file::wants_wal(&self.path)?;
        self.script(if wal {
            "PRAGMA journal_mode = WAL"
        } else {
            "PRAGMA journal_mode = DELETE"
        })
        .map(drop)
    }

    fn migrate(&mut self) -> Result<()> {
        let (runtime, connection) = self.parts()?;
        Ok(runtime.block_on(MIGRATOR.run(connection))?)
    }

    /// Whether migrations are missing. A study that has one we do not know is refused.
    pub(super) fn is_outdated(&mut self) -> Result<bool> {
        let applied: Vec<(i64, Vec<u8>)> = self.all(sqlx::query(
            "SELECT version, checksum FROM _sqlx_migrations",
        ))?;
        let name = self.path.display();
        for (version, checksum) in &applied {
            let Some(known) = MIGRATOR
                .iter()
                .find(|migration| migration.version == *version)
            else {
                bail!(
                    "{name} was written by a newer tracker (format {version}), and was left as it is; upgrade tracker"
                );
            };
            ensure!(
                *known.checksum == **checksum,
                "{name} was written by a tracker with a different format {version}; use the one that wrote it"
            );
        }
        Ok(applied.len() < MIGRATOR.iter().len())
    }
}

fn existing(path: &Path) -> Result<std::path::PathBuf> {
    let resolved = file::resolve(path).or_else(|_| std::path::absolute(path))?;
    ensure!(
        file::holds_study(&resolved)?,
        "there is no study at {}; create one with `tracker generate`, or name the file with --db",
        path.display()
    );
    super::lock::check_available(&resolved)?;
    Ok(resolved)
}
