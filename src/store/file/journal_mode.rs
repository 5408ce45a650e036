//! Changing between a write-ahead log and a rollback journal, which needs the file to itself.

use std::path::Path;
use std::time::Duration;

use anyhow::Result;

use super::filesystem::{beside, share_like};
use super::journal::{WAL, WAL_INDEX};
use crate::store::sqlite::connection::Connection;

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
pub(crate) fn switch(sql: &mut Connection, db_path: &Path, mode: JournalMode) -> Result<()> {
    sql.wait_to_run(mode.pragma())?;
    open_log(sql, db_path)
}

/// Leaves the study with a rollback journal, unless another connection is using the log.
pub(super) fn put_to_rest(sql: &mut Connection) -> Result<()> {
    sql.try_to_run(JournalMode::Rollback.pragma(), WAIT_TO_REST)
        .map(drop)
}

/// Has SQLite make the log's files, if the study has a log, and gives them the study's group.
pub(super) fn open_log(sql: &mut Connection, db_path: &Path) -> Result<()> {
    sql.script("PRAGMA schema_version")?;
    for suffix in [WAL, WAL_INDEX] {
        share_like(&beside(db_path, suffix), db_path);
    }
    Ok(())
}
