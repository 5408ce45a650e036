//! The private folder under `TMPDIR` in which a supervisor's runs have their files.

use std::collections::HashMap;
use std::fs::{self, DirBuilder, Permissions};
use std::io;
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
use std::path::{Path, PathBuf};

use super::scratch::{OWNER_ONLY, ScratchFolder, VersionCopy, remove_tree};

/// The parent of the workspace if `TMPDIR` is unusable, as on a cluster node that lacks the login node's.
const FALLBACK_PARENT: &str = "/tmp";

/// Creates a private folder for a [`Workspace`] and returns its path. The caller must remove it.
pub(super) fn create_root() -> io::Result<String> {
    let create_in = |parent: &Path| {
        let mut builder = tempfile::Builder::new();
        builder
            .prefix("tracker-run-")
            .permissions(Permissions::from_mode(OWNER_ONLY));
        let folder = builder.tempdir_in(std::path::absolute(parent)?)?;
        let path = folder.path().to_str().map(String::from);
        let path = path.ok_or_else(|| io::Error::other("the path is not UTF-8"))?;
        let _ = folder.keep();
        Ok(path)
    };
    create_in(&std::env::temp_dir()).or_else(|_: io::Error| create_in(FALLBACK_PARENT.as_ref()))
}

/// The folders of one supervisor: one for the current run, and a copy of the files of each solver it has run.
pub(super) struct Workspace {
    pub root: String,
    /// The copies, by the key of their [`VersionCopy`].
    copies: HashMap<u64, ScratchFolder>,
}

impl Workspace {
    pub fn new(root: String) -> Self {
        let copies = HashMap::new();
        Self { root, copies }
    }

    /// Returns the path of a file in the current run's folder.
    pub fn run_path(&self, name: &str) -> String {
        format!("{}/run/{name}", self.root)
    }

    /// Creates the run's folder, with an empty `tmp` and any instance file, given by its name and contents.
    pub fn begin_run(&self, instance_file: Option<(&str, String)>) -> io::Result<()> {
        for name in ["", "tmp"] {
            DirBuilder::new()
                .mode(OWNER_ONLY)
                .create(self.run_path(name))?;
        }
        instance_file.map_or(Ok(()), |(name, text)| fs::write(self.run_path(name), text))
    }

    /// Removes the run's folder with all that it holds.
    pub fn end_run(&self) {
        remove_tree(&Path::new(&self.root).join("run"));
    }

    /// Makes this workspace's copy of a version's files exact, and returns the path of its top folder.
    pub fn restore_copy(&mut self, copy: &VersionCopy) -> io::Result<PathBuf> {
        let root = Path::new(&self.root).join(format!("{:x}", copy.key));
        let new = || ScratchFolder::new(root.clone(), copy);
        let folder = self.copies.entry(copy.key).or_insert_with(new);
        if folder.generation != copy.generation {
            *folder = new();
        }
        folder.restore()
    }
}
