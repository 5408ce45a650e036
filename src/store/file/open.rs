//! Finding a study and connecting to it.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

use super::filesystem::{is_writable, resolve};
use super::header::{FileHeader, NotAStudy};
use super::{journal, journal_mode, lock};
use crate::store::sqlite::connection::{Connection, Mode};

/// Three names that every format has, and that no other program's database has together.
const HAS_TRACKERS_TABLES: &str = "
    SELECT count(*) = 3 FROM sqlite_schema
    WHERE type = 'table' AND name IN ('_sqlx_migrations', 'study', 'run_records')";

/// Whether there is a study at `path`. Any other file there, unless it is empty, is an error.
pub(crate) fn is_study(path: &Path) -> Result<bool> {
    let Some(header) = journal::whole_database(path)? else {
        return Ok(false);
    };
    ensure!(
        header.is_marked() || has_trackers_tables(path),
        NotAStudy {
            path: path.to_owned(),
            kind: "another program's database",
        }
    );
    Ok(true)
}

/// The file may be another program's, so this neither changes it nor makes a file beside it.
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

/// The resolved path of a study that must exist.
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

/// The mode that reads this study most safely. Only a reader that may write tidies up after a crash.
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
