//! Finding a study and connecting to it.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

use super::filesystem::{is_writable, resolve};
use super::header::{FileHeader, NotAStudy};
use super::journal::{self, Foreign};
use super::journal_mode;
use super::lock::{self, NameLock, Wait};
use crate::host::say;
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
pub(super) fn reading_mode(study: &Path, may_write: bool) -> Result<Mode> {
    let is_in_wal_mode =
        || anyhow::Ok(FileHeader::of_study(study)?.is_some_and(|header| header.is_in_wal_mode()));
    Ok(if may_write {
        Mode::Read
    } else if is_in_wal_mode()? && !journal::has_usable_wal(study) {
        Mode::Immutable
    } else {
        Mode::ReadOnly
    })
}

/// One that is in use is an error: it can be neither applied nor taken from its user.
fn unused_foreign_journal(study: &Path) -> Result<Option<PathBuf>> {
    let Some(Foreign { path, is_in_use }) = journal::foreign(study)? else {
        return Ok(None);
    };
    ensure!(
        !is_in_use,
        "{} belongs to another state of the study, and another program has it open. Close that \
         program. If a backup was put back meanwhile, put it back again then",
        path.display()
    );
    Ok(Some(path))
}

/// The caller holds the writer's lock.
pub(super) fn set_aside_foreign_journal(study: &Path) -> Result<()> {
    if let Some(foreign) = unused_foreign_journal(study)? {
        let aside = journal::set_aside(&foreign, study)?;
        say(format!(
            "warning: {} was left by another state of the study, as happens when a backup is put \
             back after a crash. It was not applied, and is now {}, which you may delete.",
            foreign.display(),
            aside.display()
        ));
    }
    Ok(())
}

/// A reader takes the lock only in the rare case that there is something to set aside.
pub(super) fn clear_way_for_reader(study: &Path, may_write: bool) -> Result<()> {
    let Some(foreign) = unused_foreign_journal(study)? else {
        return Ok(());
    };
    if !may_write {
        bail!(
            "{} was left by another state of the study, and would damage this one; move it away",
            foreign.display()
        );
    }

    let _lock = NameLock::acquire(study, Wait::No)?;
    set_aside_foreign_journal(study)
}

pub(super) fn check_writable(study: &Path) -> Result<()> {
    if !is_writable(study)
        && let Some(writer) = lock::writer_of(study)
    {
        bail!(
            "{} is read-only for you, and is being written by {writer}",
            study.display()
        );
    }
    ensure!(
        is_writable(study),
        "{} or its folder is read-only; make them writable, or work on a copy",
        study.display()
    );
    Ok(())
}

pub(super) fn connect_to_write(study: &Path) -> Result<Connection> {
    let mut sql = Connection::open(study, Mode::Write)?;
    journal_mode::open_log(&mut sql, study)?;
    Ok(sql)
}
