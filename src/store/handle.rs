//! An open study, and its transactions.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::file::change_detector::ChangeDetector;
use super::file::filesystem::JournalChoice;
use super::file::journal_mode::{self, JournalMode};
use super::file::lock::{FileLock, NameLock};
use super::file::stamp::{begin_stamped, restore_application_id};
use super::file::upgrade::staging::{StagedUpgrade, TemporaryUpgrade};
use super::sqlite::connection::Connection;

/// One connection to a study. A store that can write holds the writer's locks until it is dropped.
pub(crate) struct Store {
    pub(super) sql: Connection,
    pub(super) path: PathBuf,
    pub(super) role: Access,
    /// The connection's count of changed rows when the open transaction began.
    changes_at_begin: i64,
}

pub(super) enum Access {
    Reader(Reader),
    Writer(Writer),
    Draft(Draft),
}

pub(super) struct Reader {
    /// The change detector, present if SQLite's locks cannot keep a writer from changing the file.
    pub watch: Option<ChangeDetector>,
    /// The upgraded copy that is read instead, if the study has an older format.
    pub upgrade: Option<TemporaryUpgrade>,
}

pub(super) struct Writer {
    pub file: FileLock,
    pub name: Option<NameLock>,
    /// An uncommitted upgrade, which is committed when the command first writes.
    pub upgrade: Option<StagedUpgrade>,
    pub journal: JournalChoice,
    /// Whether this command has put the study in WAL mode.
    pub has_log: bool,
    /// Whether the user has been told that some results are only in the write-ahead log.
    pub has_warned: bool,
}

/// A new study, built under another name until it is whole.
pub(super) struct Draft {
    pub file: DraftFile,
    pub name: Option<NameLock>,
}

/// The path of a draft, which is deleted on drop unless it has been renamed.
pub(super) struct DraftFile(pub PathBuf);

impl Drop for DraftFile {
    fn drop(&mut self) {
        super::file::journal::remove_draft(&self.0);
    }
}

impl Store {
    pub(super) fn new(sql: Connection, path: &Path, role: Access) -> Self {
        Self {
            sql,
            path: path.to_owned(),
            role,
            changes_at_begin: 0,
        }
    }

    /// Tells other processes what the writer is doing.
    pub fn announce(&self, text: &str) {
        if let Access::Writer(Writer {
            name: Some(lock), ..
        }) = &self.role
        {
            lock.announce(text);
        }
    }

    /// The study's absolute path. It follows a study that is moved while it is written.
    pub fn path(&self) -> &Path {
        &self.path
    }

    fn changes(&mut self) -> Result<i64> {
        self.sql.value(sqlx::query("SELECT total_changes()"))
    }

    pub fn begin(&mut self) -> Result<()> {
        self.settle()?;
        begin_stamped(&mut self.sql)?;
        restore_application_id(&mut self.sql)?;
        self.changes_at_begin = self.changes()?;
        Ok(())
    }

    /// Commits the transaction, or rolls it back if it changed no row, so that the file and its stamp stay the same.
    pub fn commit(&mut self) -> Result<()> {
        let has_changes = self.changes()? != self.changes_at_begin;
        self.sql
            .script(if has_changes { "COMMIT" } else { "ROLLBACK" })
    }

    /// Runs `change` in a transaction, and rolls back if it fails.
    pub fn transaction<T>(&mut self, change: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.begin()?;
        let outcome = change(self).and_then(|value| self.commit().map(|()| value));
        if outcome.is_err() {
            // After some errors SQLite has rolled back already.
            let _ = self.sql.script("ROLLBACK");
        }
        outcome
    }

    /// Switches to a write-ahead log, so that readers need not wait for the long work that follows. This alters the
    /// file, so call it after every check that may refuse the command.
    pub fn start_log(&mut self) -> Result<()> {
        self.settle()?;
        if let Access::Writer(writer) = &mut self.role
            && writer.journal != JournalChoice::NeverWal
            && !writer.has_log
        {
            journal_mode::switch(&mut self.sql, &self.path, JournalMode::Wal)?;
            writer.has_log = true;
        }
        Ok(())
    }

    /// Commits any staged upgrade, and reopens the study if it was moved. It must be called outside a transaction.
    pub(super) fn settle(&mut self) -> Result<()> {
        if let Access::Writer(writer) = &mut self.role
            && let Some(upgrade) = writer.upgrade.take()
        {
            upgrade.commit(&mut self.sql, &self.path)?;
        }
        self.follow_move()
    }
}

impl Drop for Store {
    fn drop(&mut self) {
        if let Access::Writer(writer) = &mut self.role {
            // A command that failed before it wrote leaves the old format, and needs no backup.
            writer.upgrade = None;
            let has_log = writer.has_log;
            let _ = self.sql.script("ROLLBACK");
            // Nor does it change the kind of journal that it found.
            let _ = if has_log {
                self.finish()
            } else {
                self.empty_log().map(drop)
            };
        }
        // Closing may still write, which must happen before the locks go.
        let _ = self.sql.close();
    }
}
