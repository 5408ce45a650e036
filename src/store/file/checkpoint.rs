//! Checkpointing the write-ahead log, so that the one file that users copy or rename holds all results.

use std::fs;
use std::path::Path;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use sqlx::FromRow;

use super::filesystem::{JournalChoice, beside, current_path, is_name_of};
use super::journal::{WAL, WAL_INDEX};
use super::journal_mode;
use super::lock::{NameLock, Wait};
use super::open::connect_to_write;
use crate::host::say;
use crate::store::handle::{Access, Store};
use crate::store::sqlite::connection::{BUSY_TIMEOUT, Connection};

/// How long a finishing command waits for another program's query to end before it gives up the checkpoint.
const CHECKPOINT_TIMEOUT: Duration = Duration::from_secs(2);

/// The result of `PRAGMA wal_checkpoint`, in frames. Both counts are −1 under a rollback journal.
#[derive(FromRow)]
struct CheckpointRow {
    log: i64,
    checkpointed: i64,
}

/// Checkpoints without waiting, and returns whether the main file now holds everything that was committed.
fn checkpoint_wal(sql: &mut Connection) -> Result<bool> {
    let row: CheckpointRow = sql.one(sqlx::query("PRAGMA main.wal_checkpoint(PASSIVE)"))?;
    Ok(row.checkpointed == row.log)
}

/// Checkpoints and truncates the log, waiting up to `timeout` for readers. Returns whether the main file is
/// complete.
fn truncate_wal(sql: &mut Connection, timeout: Duration) -> Result<bool> {
    let wait = if checkpoint_wal(sql)? {
        Duration::ZERO
    } else {
        timeout
    };

    sql.with_busy_timeout(wait, |sql| {
        sql.script("PRAGMA main.wal_checkpoint(TRUNCATE)")
    })?;
    checkpoint_wal(sql)
}

impl Store {
    /// Between transactions, copies what is committed into the study's own file. Returns false if a
    /// reader's open query holds some of it back.
    pub fn checkpoint(&mut self) -> Result<bool> {
        self.settle()?;
        checkpoint_wal(&mut self.sql)
    }

    /// Ends a writing command by moving all results into the main file and leaving WAL mode. It warns if a reader
    /// prevents that.
    pub fn finish(&mut self) -> Result<()> {
        if self.empty_log()?
            && let Access::Writer(writer) = &mut self.role
            && writer.journal == JournalChoice::WalWhileWriting
        {
            writer.has_log = false;
            journal_mode::leave_wal_mode(&mut self.sql)?;
        }
        Ok(())
    }

    /// Checkpoints the log, and returns whether the main file now holds everything. It warns once if it does not.
    pub(crate) fn empty_log(&mut self) -> Result<bool> {
        self.settle()?;
        let emptied = truncate_wal(&mut self.sql, CHECKPOINT_TIMEOUT);

        let Access::Writer(writer) = &mut self.role else {
            return Ok(true);
        };
        if !matches!(emptied, Ok(true)) && !writer.has_warned {
            writer.has_warned = true;
            let (cause, remedy) = match emptied {
                Ok(_) => (
                    "another program has a query open on it",
                    "close that program",
                ),
                Err(_) => ("it could not be written", "fix that"),
            };
            say(format!(
                "warning: the newest results are only in {}, and a copy of {} would lack them, \
                 since {cause}. Keep the two files together, or {remedy} and run `tracker status`.",
                beside(&self.path, WAL).display(),
                self.path.display()
            ));
        }
        emptied
    }

    /// Reopens the study under its new name if it has been renamed or moved, since SQLite finds a journal by the
    /// file's name. It must be called between transactions.
    pub(crate) fn follow_move(&mut self) -> Result<()> {
        let Access::Writer(writer) = &mut self.role else {
            return Ok(());
        };
        if is_name_of(&self.path, &writer.file.0) {
            return Ok(());
        }

        // The log stays under the old name, so all of it must reach the file. Both are still open, so
        // this works whatever they are called now.
        let new_path = current_path(&writer.file.0);
        let mut is_whole = truncate_wal(&mut self.sql, CHECKPOINT_TIMEOUT)?;
        if !is_whole && new_path.is_some() {
            say(format!(
                "Waiting for another program to end its query on {}, which was moved.",
                self.path.display()
            ));
            is_whole = truncate_wal(&mut self.sql, BUSY_TIMEOUT)?;
        }
        self.sql.close()?;
        remove_empty_wal(&self.path);

        let Some(new_path) = new_path else {
            bail!(
                "{} was deleted, replaced or moved to another disk while it was being written. If \
                 it was moved, check it there with `tracker verify`, and repeat the command on it",
                self.path.display()
            );
        };
        ensure!(
            is_whole,
            "the study was moved to {}, but its newest results are only in {}, since another \
             program has a query open on it. Close that program, rename the log to {}, and repeat \
             the command on the moved study",
            new_path.display(),
            beside(&self.path, WAL).display(),
            beside(&new_path, WAL).display()
        );
        say(format!(
            "{} was moved to {}; the results go there.",
            self.path.display(),
            new_path.display()
        ));
        writer.name = None;
        writer.name = NameLock::acquire(&new_path, Wait::No)?;
        self.sql = connect_to_write(&new_path)?;
        self.path = new_path;
        Ok(())
    }
}

/// Deletes the empty log that a moved study has left at its old path, unless another study is there now.
fn remove_empty_wal(old_study: &Path) {
    let is_empty = fs::metadata(beside(old_study, WAL)).is_ok_and(|wal| wal.len() == 0);
    if is_empty && !old_study.exists() {
        for suffix in [WAL, WAL_INDEX] {
            let _ = fs::remove_file(beside(old_study, suffix));
        }
    }
}
