//! Finding a study and connecting to it.

use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};

use super::connection::{BUSY_TIMEOUT, Connection, Mode};
use super::explain::DatabaseError;
use super::filesystem::{self, beside, is_writable, resolve};
use super::header::Header;
use super::journal;
use super::lock::{self, NameLock, Wait};
use crate::host::say;

/// Short enough to fit between the queries of a program that polls the study.
const RETRY_PAUSE: Duration = Duration::from_millis(3);

/// The resolved path of a study that must exist.
pub(super) fn existing(path: &Path) -> Result<PathBuf> {
    let resolved = resolve(path).or_else(|_| std::path::absolute(path))?;
    journal::whole_study(&resolved)?.with_context(|| {
        format!(
            "there is no study at {}; create one with `tracker generate`, or name the file with --db",
            path.display()
        )
    })?;

    lock::check_available(&resolved)?;
    Ok(resolved)
}

/// The mode that reads this study most safely with the permissions at hand.
pub(super) fn reading_mode(study: &Path) -> Result<Mode> {
    let is_in_wal_mode =
        || anyhow::Ok(Header::of_study(study)?.is_some_and(|header| header.is_in_wal_mode()));
    Ok(if is_writable(study) {
        Mode::Read
    } else if is_in_wal_mode()? && !journal::has_usable_wal(study) {
        Mode::Immutable
    } else {
        Mode::ReadOnly
    })
}

/// The caller holds the writer's lock.
pub(super) fn set_aside_foreign_journal(study: &Path) -> Result<()> {
    if let Some(foreign) = journal::foreign(study)? {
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
pub(super) fn clear_way_for_reader(study: &Path) -> Result<()> {
    let Some(foreign) = journal::foreign(study)? else {
        return Ok(());
    };
    if !is_writable(study) {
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
    // The first read makes the log's files.
    sql.script("PRAGMA schema_version")?;
    share_log(study);
    Ok(sql)
}

pub(super) fn choose_journal(sql: &mut Connection, study: &Path) -> Result<()> {
    let mode = if filesystem::wants_wal(study)? {
        "WAL"
    } else {
        "DELETE"
    };

    // A change of mode needs the file to itself, and SQLite does not wait for that.
    let began = Instant::now();
    loop {
        match sql.script(&format!("PRAGMA journal_mode = {mode}")) {
            Err(error) if is_busy(&error) && began.elapsed() < BUSY_TIMEOUT => sleep(RETRY_PAUSE),
            outcome => return outcome,
        }
    }
}

fn is_busy(error: &anyhow::Error) -> bool {
    DatabaseError::behind(error).is_some_and(|error| error.code == libsqlite3_sys::SQLITE_BUSY)
}

/// SQLite gives these files the study's permissions, but not its group.
fn share_log(study: &Path) {
    for suffix in [journal::WAL, journal::WAL_INDEX] {
        filesystem::share_like(&beside(study, suffix), study);
    }
}
