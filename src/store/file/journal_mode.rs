//! Switching between a write-ahead log and a rollback journal, which needs exclusive access to the file.

use std::path::Path;
use std::time::Duration;

use anyhow::Result;

use super::filesystem::{beside, share_like};
use super::journal::{WAL, WAL_INDEX};
use crate::store::sqlite::connection::Connection;

/// How long a finishing command waits for readers before it leaves the study in WAL mode. It is short because an
/// idle connection never goes away, and every command would then pay for the wait.
const LEAVE_WAL_TIMEOUT: Duration = Duration::from_millis(250);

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

/// Switches the journal mode before a command writes, waiting for other programs if necessary.
pub(crate) fn switch(sql: &mut Connection, db_path: &Path, mode: JournalMode) -> Result<()> {
    sql.wait_to_run(mode.pragma())?;
    open_log(sql, db_path)
}

/// Switches back to a rollback journal, unless another connection is still using the write-ahead log.
pub(super) fn leave_wal_mode(sql: &mut Connection) -> Result<()> {
    sql.try_to_run(JournalMode::Rollback.pragma(), LEAVE_WAL_TIMEOUT)
        .map(drop)
}

/// Makes SQLite create the files of the write-ahead log, if the study uses one, and gives them the study's
/// permissions.
pub(super) fn open_log(sql: &mut Connection, db_path: &Path) -> Result<()> {
    sql.script("PRAGMA schema_version")?;
    for suffix in [WAL, WAL_INDEX] {
        share_like(&beside(db_path, suffix), db_path);
    }
    Ok(())
}
