//! Writing a file atomically, so that it is replaced completely or not at all.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use rustix::fs::Access;
use tempfile::TempPath;

/// The permissions of a new file, before the user's umask is applied.
const NEW_FILE_MODE: u32 = 0o666;

/// The new contents of a file, written beside it under a temporary name. Dropping this leaves the file unchanged.
pub(crate) struct StagedFile {
    target: PathBuf,
    /// The temporary file, or `None` if the target is a pipe or a device and has been written directly.
    draft: Option<TempPath>,
}

impl StagedFile {
    /// Writes the contents beside `path`, or beside the file that a symbolic link there leads to.
    pub fn write(path: &Path, contents: &[u8]) -> Result<Self> {
        Self::stage(path, contents).with_context(|| format!("cannot write {}", path.display()))
    }

    fn stage(path: &Path, contents: &[u8]) -> io::Result<Self> {
        let existing = path.metadata().ok();
        if existing.as_ref().is_some_and(|found| !found.is_file()) {
            fs::write(path, contents)?;
            return Ok(Self {
                target: path.to_owned(),
                draft: None,
            });
        }

        let target = follow_links(path)?;
        let mut permissions = Permissions::from_mode(NEW_FILE_MODE);
        if let Some(found) = &existing {
            // Renaming would replace even a file that its owner has made read-only.
            rustix::fs::access(&target, Access::WRITE_OK)?;
            permissions = found.permissions();
        }

        let (mut file, draft) = tempfile::Builder::new()
            .prefix(".tracker-")
            .permissions(permissions.clone())
            .tempfile_in(target.parent().unwrap_or(&target))
            .map_err(|error| io::Error::from(error.kind()))?
            .into_parts();
        if existing.is_some() {
            // The umask has narrowed the permissions. Some filesystems have none to set.
            let _ = file.set_permissions(permissions);
        }
        file.write_all(contents)?;
        file.sync_all()?;
        Ok(Self {
            target,
            draft: Some(draft),
        })
    }

    /// Replaces the target file with the new contents.
    pub fn publish(self) -> Result<()> {
        let Some(draft) = self.draft else {
            return Ok(());
        };
        let renamed = draft.persist(&self.target).map_err(|failure| failure.error);
        renamed.with_context(|| format!("cannot write {}", self.target.display()))
    }
}

/// Replaces or creates a file atomically. After a failure the file is unchanged.
pub(crate) fn write_file(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    StagedFile::write(path, contents.as_ref())?.publish()
}

/// Returns the absolute path of the file that writing to `path` would change, whether or not it exists yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let path = std::path::absolute(path)?;
    match (path.canonicalize(), fs::read_link(&path)) {
        (Ok(resolved), _) => Ok(resolved),
        (Err(error), _) if error.kind() != io::ErrorKind::NotFound => Err(error),
        (_, Ok(link)) => follow_links(&path.with_file_name(link)),
        (_, Err(_)) => Ok(path),
    }
}
