//! Detecting that a file has changed while it was read without locks.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::host::FileState;

#[derive(Clone)]
pub(crate) struct ChangeDetector {
    path: PathBuf,
    at_start: Option<FileState>,
}

impl ChangeDetector {
    pub(crate) fn start(path: &Path) -> Self {
        Self {
            path: path.to_owned(),
            at_start: FileState::of(path),
        }
    }

    pub fn has_changed(&self) -> bool {
        FileState::of(&self.path) != self.at_start
    }

    /// Returns an error if the file has changed, in which case nothing that was read can be trusted.
    pub(super) fn check(&self) -> Result<()> {
        ensure!(
            !self.has_changed(),
            "{} was written while it was being read without locks, so disregard any output and \
             repeat the command. The file itself is not harmed",
            self.path.display()
        );
        Ok(())
    }
}
