//! Noticing that a file has changed under a reader that no lock protects.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::host::FileState;

#[derive(Clone)]
pub(crate) struct Watch {
    path: PathBuf,
    at_start: Option<FileState>,
}

impl Watch {
    pub(crate) fn start(path: &Path) -> Self {
        Self {
            path: path.to_owned(),
            at_start: FileState::of(path),
        }
    }

    pub fn has_changed(&self) -> bool {
        FileState::of(&self.path) != self.at_start
    }

    /// What was read from a changing file means nothing, not even that the file is damaged.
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
