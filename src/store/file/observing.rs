//! Strictly read-only access to a study, for the dashboard. Unlike other readers it does not even recover after a
//! crash.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::change_detector::ChangeDetector;
use super::filesystem::beside;
use super::journal::WAL;
use super::open;
use super::reading::{Connected, connect};
use super::upgrade::staging::{copy_into, migrate, older_format};
use crate::host::FileState;
use crate::store::handle::{Access, Reader, Store};
use crate::store::sqlite::connection::{Connection, Mode};

/// The error for a study of an older format, which can be read only after [`ReadOnlyStudy::write_copy`].
#[derive(Debug)]
pub(crate) struct NeedsCopy;

impl std::fmt::Display for NeedsCopy {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("the study is read through a copy, which has not been made")
    }
}

#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub(crate) struct ReadOnlyStudy {
    /// The study's absolute path.
    pub db_path: PathBuf,
    /// The upgraded copy from [`Self::write_copy`], which is read in the study's place.
    pub copy: Option<PathBuf>,
}

impl ReadOnlyStudy {
    /// Returns a fingerprint of the study's files that changes whenever they are written. It opens no file.
    pub fn state(&self) -> String {
        let files = [self.db_path.clone(), beside(&self.db_path, WAL)];
        let mut hasher = std::hash::DefaultHasher::new();
        std::hash::Hash::hash(&files.map(|file| FileState::of(&file)), &mut hasher);
        format!("{:016x}", std::hash::Hasher::finish(&hasher))
    }

    fn connect(&self) -> Result<Connected> {
        let db_path = open::existing(&self.db_path)?;
        connect(&db_path, &ChangeDetector::start(&db_path), false)
    }

    /// Opens the study for reading. The caller must end with [`Store::check_undisturbed`].
    pub fn open(&self) -> Result<Store> {
        let Connected { mut sql, watch } = match &self.copy {
            None => self.connect()?,
            Some(copy) => Connected {
                sql: Connection::open(copy, Mode::Immutable)?,
                watch: None,
            },
        };
        if older_format(&mut sql, &self.db_path)?.is_some() {
            bail!(NeedsCopy);
        }

        let upgrade = None;
        Ok(Store::new(
            sql,
            &self.db_path,
            Access::Reader(Reader { watch, upgrade }),
        ))
    }

    /// Runs `read` on a consistent snapshot of the study, like [`Store::inspect`].
    pub fn inspect<T>(&self, read: impl FnMut(&mut Store) -> Result<T>) -> Result<T> {
        Store::inspect_with(&|| self.open(), read)
    }

    /// Copies the study into an empty file, and upgrades the copy to the current format.
    pub fn write_copy(&self, empty_file: &Path) -> Result<()> {
        let Connected { mut sql, watch } = self.connect()?;
        copy_into(&mut sql, empty_file)?;
        watch.as_ref().map_or(Ok(()), ChangeDetector::check)?;

        sql = Connection::open(empty_file, Mode::Draft)?;
        if let Some(format) = older_format(&mut sql, &self.db_path)? {
            migrate(&mut sql, format)?;
        }
        Ok(())
    }
}
