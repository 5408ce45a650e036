//! Opening a study to read it. A reader never changes a study, and never waits for a writer.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use anyhow::{Result, bail};

use super::change_detector::ChangeDetector;
use super::filesystem::{is_writable, locks_disabled, resolve};
use super::lock::{holder_of_name, writer_of};
use super::upgrade::staging::{TemporaryUpgrade, older_format};
use super::{journal, open};
use crate::store::handle::{Access, Reader, Store};
use crate::store::sqlite::connection::{Connection, Mode};

/// How often a read is tried if a writer changes the file under it. A retry is usually protected by that writer's
/// locks.
const ATTEMPTS: usize = 4;

impl Store {
    /// Runs `read` on a consistent snapshot of the study, even while a runner writes. `read` may be called more than
    /// once.
    pub fn inspect<T>(path: &Path, read: impl FnMut(&mut Self) -> Result<T>) -> Result<T> {
        Self::inspect_with(&|| Self::read(path), read)
    }

    pub(super) fn inspect_with<T>(
        open: &dyn Fn() -> Result<Self>,
        mut read: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mut attempts = 1;
        loop {
            let mut store = open()?;
            store.sql.script("BEGIN")?;
            let outcome = read(&mut store);

            match store.check_undisturbed() {
                Ok(()) => return outcome,
                Err(error) if attempts == ATTEMPTS => return Err(error),
                Err(_) => attempts += 1,
            }
        }
    }

    /// Whether there is a study at `path`. Any other file there, unless it is empty, is an error.
    pub fn exists(path: &Path) -> Result<bool> {
        open::is_study(&resolve(path)?)
    }

    /// Opens a study for a read that cannot be retried. The caller must end with [`Self::check_undisturbed`].
    pub fn read(path: &Path) -> Result<Self> {
        let mut store = Self::read_keeping_copy(path)?;
        // An open file needs no name, and without one not even a kill can leave the copy behind.
        if let Access::Reader(Reader {
            upgrade: Some(upgrade),
            ..
        }) = &mut store.role
        {
            upgrade.copy = None;
        }
        Ok(store)
    }

    pub(crate) fn read_keeping_copy(path: &Path) -> Result<Self> {
        let db_path = open::existing(path)?;
        let mut attempts = 1;
        loop {
            let watch = ChangeDetector::start(&db_path);
            match Self::connect_to_read(&db_path, &watch) {
                Err(_) if watch.has_changed() && attempts < ATTEMPTS => attempts += 1,
                outcome => return outcome,
            }
        }
    }

    fn connect_to_read(db_path: &Path, watch: &ChangeDetector) -> Result<Self> {
        let Connected { mut sql, watch } = connect(db_path, watch, is_writable(db_path))?;
        let mut upgrade = None;
        if let Some(format) = older_format(&mut sql, db_path)? {
            let (temporary, copy) = TemporaryUpgrade::new(sql, db_path, format)?;
            watch.as_ref().map_or(Ok(()), ChangeDetector::check)?;
            upgrade = Some(temporary);
            sql = copy;
        }
        Ok(Self::new(
            sql,
            db_path,
            Access::Reader(Reader { watch, upgrade }),
        ))
    }

    /// Returns the reader's change detector, or `None` if SQLite's locks keep its reads consistent.
    pub fn watch(&self) -> Option<&ChangeDetector> {
        match &self.role {
            Access::Reader(reader) => reader.watch.as_ref(),
            Access::Writer(_) | Access::Draft(_) => None,
        }
    }

    pub fn check_undisturbed(&self) -> Result<()> {
        self.watch().map_or(Ok(()), ChangeDetector::check)
    }
}

pub(super) struct Connected {
    pub sql: Connection,
    /// The change detector, or `None` if SQLite's locks keep reads consistent.
    pub watch: Option<ChangeDetector>,
}

pub(super) fn connect(
    db_path: &Path,
    watch: &ChangeDetector,
    may_write: bool,
) -> Result<Connected> {
    journal::check_belongs(db_path)?;
    let mode = open::reading_mode(db_path, may_write)?;
    let is_unguarded = mode == Mode::Immutable || locks_disabled() || may_miss_log(db_path)?;

    Ok(Connected {
        sql: Connection::open(db_path, mode)?,
        watch: is_unguarded.then(|| watch.clone()),
    })
}

/// Returns whether the study has hard links. Each name has its own write-ahead log, so a reader could then miss a
/// writer's changes. It is an error if such a writer is active.
fn may_miss_log(db_path: &Path) -> Result<bool> {
    if holder_of_name(db_path).is_some() {
        return Ok(false);
    }

    let has_other_names = fs::metadata(db_path)?.nlink() > 1;
    if has_other_names
        && let Some(writer) = writer_of(db_path)
        && holder_of_name(db_path).is_none()
    {
        bail!(
            "{} is being written by {writer}; read it by that name, or wait for it to end",
            db_path.display()
        );
    }
    Ok(has_other_names)
}
