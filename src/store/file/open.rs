//! Finding a study and connecting to it.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

use super::filesystem::{is_writable, resolve};
use super::header::{FileHeader, NotAStudy};
use super::{journal, journal_mode, lock};
use crate::store::sqlite::connection::{Connection, Mode};

/// A query that recognises a study by three tables that every format has.
const HAS_TRACKERS_TABLES: &str = "
    SELECT count(*) = 3 FROM sqlite_schema
    WHERE type = 'table' AND name IN ('_sqlx_migrations', 'study', 'run_records')";

/// Whether there is a study at `path`. Any other file there, unless it is empty, is an error.
pub(crate) fn is_study(path: &Path) -> Result<bool> {
    let Some(header) = journal::untruncated_header(path)? else {
        return Ok(false);
    };
    ensure!(
        header.has_application_id() || has_trackers_tables(path),
        NotAStudy {
            path: path.to_owned(),
            kind: "another program's database",
        }
    );
    Ok(true)
}

/// Returns whether a database has tracker's tables. It changes and creates nothing, since the file may be another
/// program's.
fn has_trackers_tables(path: &Path) -> bool {
    let mode = if journal::has_usable_wal(path) {
        Mode::ReadOnly
    } else {
        Mode::Immutable
    };
    let found = Connection::open(path, mode)
        .and_then(|mut sql| sql.value(sqlx::query(HAS_TRACKERS_TABLES)));
    found.unwrap_or(false)
}

/// Returns the absolute path of an existing study, or an error if there is none.
pub(crate) fn existing(path: &Path) -> Result<PathBuf> {
    let resolved = resolve(path).or_else(|_| std::path::absolute(path))?;
    ensure!(
        is_study(&resolved)?,
        "there is no study at {}; create one with `tracker generate`, or name the file with --db",
        path.display()
    );

    lock::check_available(&resolved)?;
    Ok(resolved)
}

/// Chooses the connection mode for reading a study. Only a reader that may write recovers it after a crash.
pub(super) fn reading_mode(db_path: &Path, may_write: bool) -> Result<Mode> {
    let is_in_wal_mode =
        || anyhow::Ok(FileHeader::of_study(db_path)?.is_some_and(|header| header.is_in_wal_mode()));
    Ok(if may_write {
        Mode::Read
    } else if is_in_wal_mode()? && !journal::has_usable_wal(db_path) {
        Mode::Immutable
    } else {
        Mode::ReadOnly
    })
}

pub(super) fn check_writable(db_path: &Path) -> Result<()> {
    if !is_writable(db_path)
        && let Some(writer) = lock::writer_of(db_path)
    {
        bail!(
            "{} is read-only for you, and is being written by {writer}",
            db_path.display()
        );
    }
    ensure!(
        is_writable(db_path),
        "{} or its folder is read-only; make them writable, or work on a copy",
        db_path.display()
    );
    Ok(())
}

pub(super) fn connect_to_write(db_path: &Path) -> Result<Connection> {
    let mut sql = Connection::open(db_path, Mode::Write)?;
    journal_mode::open_log(&mut sql, db_path)?;
    Ok(sql)
}
