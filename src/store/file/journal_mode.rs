//! Changing between a write-ahead log and a rollback journal, which needs the file to itself.

use std::path::Path;
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::filesystem::{beside, share_like};
use super::journal::{WAL, WAL_INDEX};
use crate::host::say;
use crate::store::sqlite::connection::{BUSY_TIMEOUT, Connection};
use crate::store::sqlite::explain::DatabaseError;

/// Short enough to fit between the queries of a program that polls the study.
const RETRY_PAUSE: Duration = Duration::from_millis(3);
/// After waiting this long for another program, tracker says what it is waiting for.
const SILENT_WAIT: Duration = Duration::from_secs(1);
/// At the end of a command, a passing reader such as `tracker status` gets this long to leave.
/// An idle connection never leaves, so every command would pay for a longer wait.
const WAIT_TO_REST: Duration = Duration::from_millis(250);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum JournalMode {
    Wal,
    Rollback,
}

impl JournalMode {
    fn pragma(self) -> &'static str {
        match self {
            Self::Wal => "PRAGMA main.journal_mode = WAL",
            Self::Rollback => "PRAGMA main.journal_mode = DELETE",
        }
    }
}

/// Changes the mode before a command writes, and waits for other programs if it must.
pub(crate) fn switch(sql: &mut Connection, study: &Path, mode: JournalMode) -> Result<()> {
    match switch_within(sql, mode, SILENT_WAIT) {
        Err(error) if is_busy(&error) => {
            let name = study.display();
            say(format!("Waiting for another program to let go of {name}."));
            switch_within(sql, mode, BUSY_TIMEOUT)?;
        }
        outcome => outcome?,
    }
    open_log(sql, study)
}

/// Leaves the study with a rollback journal, unless another connection is using the log.
pub(super) fn put_to_rest(sql: &mut Connection) -> Result<()> {
    match switch_within(sql, JournalMode::Rollback, WAIT_TO_REST) {
        Err(error) if is_busy(&error) => Ok(()),
        outcome => outcome,
    }
}

/// Has SQLite make the log's files, if the study has a log, and gives them the study's group.
pub(super) fn open_log(sql: &mut Connection, study: &Path) -> Result<()> {
    sql.script("PRAGMA schema_version")?;
    for suffix in [WAL, WAL_INDEX] {
        share_like(&beside(study, suffix), study);
    }
    Ok(())
}

/// SQLite itself waits for only some of the locks that a change of mode needs.
fn switch_within(sql: &mut Connection, mode: JournalMode, patience: Duration) -> Result<()> {
    let began = Instant::now();
    sql.with_patience(patience, |sql| {
        loop {
            match sql.script(mode.pragma()) {
                Err(error) if is_busy(&error) && began.elapsed() < patience => sleep(RETRY_PAUSE),
                outcome => return outcome,
            }
        }
    })
}

fn is_busy(error: &anyhow::Error) -> bool {
    DatabaseError::behind(error).is_some_and(|error| error.code == libsqlite3_sys::SQLITE_BUSY)
}
