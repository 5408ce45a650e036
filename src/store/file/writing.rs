//! Opening a study to write it, and creating one.

use std::path::Path;

use anyhow::Result;

use super::filesystem::{self, JournalChoice, beside, resolve};
use super::journal_mode::{self, JournalMode};
use super::lock::{FileLock, NameLock, Wait};
use super::upgrade::staging::{StagedUpgrade, migrate, older_format};
use super::{journal, open};
use crate::store::handle::{Access, Draft, DraftFile, Store, Writer};
use crate::store::sqlite::connection::{Connection, Mode};

impl Store {
    /// Opens an existing study for writing. A command that succeeds must end with [`Self::finish`].
    pub fn write(path: &Path, wait: Wait) -> Result<Self> {
        let db_path = open::existing(path)?;
        open::check_writable(&db_path)?;
        Self::connect_locked(&db_path, NameLock::acquire(&db_path, wait)?, wait)
    }

    /// Opens a study for writing, or starts a new one. A new study has a temporary name until [`Self::publish`].
    pub fn write_or_create(path: &Path) -> Result<Self> {
        if Self::exists(path)? {
            return Self::write(path, Wait::No);
        }

        let db_path = resolve(path)?;
        let name = NameLock::acquire(&db_path, Wait::No)?;
        // Another process may have been quicker.
        if Self::exists(&db_path)? {
            return Self::connect_locked(&db_path, name, Wait::No);
        }
        Self::draft(&db_path, name, None)
    }

    fn connect_locked(db_path: &Path, name: Option<NameLock>, wait: Wait) -> Result<Self> {
        let file = FileLock::acquire(db_path, wait)?;
        journal::check_belongs(db_path)?;

        let mut sql = open::connect_to_write(db_path)?;
        let old_format = older_format(&mut sql, db_path)?;
        let journal = JournalChoice::for_study(db_path)?;
        match journal {
            JournalChoice::WalWhileWriting => {}
            JournalChoice::AlwaysWal => journal_mode::switch(&mut sql, db_path, JournalMode::Wal)?,
            JournalChoice::NeverWal => {
                journal_mode::switch(&mut sql, db_path, JournalMode::Rollback)?
            }
        }
        let upgrade = old_format
            .map(|format| StagedUpgrade::begin(&mut sql, db_path, format))
            .transpose()?;

        let writer = Writer {
            file,
            name,
            upgrade,
            journal,
            has_log: false,
            has_warned: false,
        };
        Ok(Self::new(sql, db_path, Access::Writer(writer)))
    }

    /// Starts an empty study under a temporary name. A shard takes the permissions of its `parent`.
    pub(crate) fn draft(
        db_path: &Path,
        name: Option<NameLock>,
        parent: Option<&Path>,
    ) -> Result<Self> {
        journal::check_none_left(db_path)?;
        let file = DraftFile(beside(db_path, ".draft"));
        journal::remove_draft(&file.0);
        if let Some(parent) = parent {
            filesystem::create_like(&file.0, parent)?;
        }

        let mut sql = Connection::open(&file.0, Mode::Draft)?;
        migrate(&mut sql, 0)?;
        Ok(Self::new(sql, db_path, Access::Draft(Draft { file, name })))
    }

    /// Closes a draft and gives it its name. Returns the lock on that name.
    pub(crate) fn finish_draft(mut self) -> Result<Option<NameLock>> {
        self.sql.close()?;
        let Access::Draft(draft) = &mut self.role else {
            return Ok(None);
        };

        filesystem::publish(&draft.file.0, &self.path)?;
        Ok(draft.name.take())
    }

    /// Renames a new study's draft to its real name and reopens it, holding the lock throughout.
    pub fn publish(self) -> Result<Self> {
        if !matches!(self.role, Access::Draft(_)) {
            return Ok(self);
        }

        // A setting that is refused must leave no study behind.
        JournalChoice::for_study(&self.path)?;
        let db_path = self.path.clone();
        let name = self.finish_draft()?;
        Self::connect_locked(&db_path, name, Wait::No)
    }
}
