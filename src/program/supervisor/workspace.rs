//! A run's private folder under `TMPDIR`, for its instance file and its temporary files.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use crate::program::messages::LaunchRequest;

pub(super) const ONLY_THE_OWNER: u32 = 0o700;
/// Where the folder goes if `TMPDIR` is of no use, as on a node that lacks the login node's.
const USUAL_PLACE: &str = "/tmp";

/// It goes with all that it holds when this is dropped.
pub(crate) struct Workspace {
    root: PathBuf,
    /// It is empty for a program that is given no file.
    pub instance_file: String,
    pub temporary: PathBuf,
}

/// The folders are named after their supervisor, so that the runner can find those of a dead one.
fn prefix(supervisor: u32) -> String {
    format!("tracker-run-{supervisor}-")
}

/// Creates a private folder, which the caller must remove.
pub(super) fn make_root() -> io::Result<PathBuf> {
    make_root_in(&std::env::temp_dir()).or_else(|_| make_root_in(Path::new(USUAL_PLACE)))
}

fn make_root_in(place: &Path) -> io::Result<PathBuf> {
    let folder = tempfile::Builder::new()
        .prefix(&prefix(std::process::id()))
        .permissions(Permissions::from_mode(ONLY_THE_OWNER))
        .tempdir_in(std::path::absolute(place)?)?;
    Ok(folder.keep())
}

impl Workspace {
    pub fn create(request: &LaunchRequest) -> io::Result<Self> {
        let root = match request.instance_file {
            Some(_) => make_root_in(&std::env::temp_dir())?,
            None => make_root()?,
        };
        let mut workspace = Self {
            instance_file: String::new(),
            temporary: root.join("tmp"),
            root,
        };
        fs::create_dir(&workspace.temporary)?;

        if let Some((name, contents)) = &request.instance_file {
            let path = workspace.root.join(name).into_os_string().into_string();
            workspace.instance_file =
                path.map_err(|_| io::Error::other("the path is not UTF-8"))?;
            fs::write(&workspace.instance_file, contents)?;
        }
        Ok(workspace)
    }
}

impl Drop for Workspace {
    fn drop(&mut self) {
        // Most programs leave nothing, and this is the quick way then.
        let _ = fs::remove_dir(&self.temporary);
        if fs::remove_dir(&self.root).is_err() {
            remove_tree(&self.root);
        }
    }
}

/// Removes the folders of a supervisor that was killed before it could.
pub(crate) fn remove_those_of(supervisor: u32) {
    let prefix = prefix(supervisor);
    for place in [std::env::temp_dir(), USUAL_PLACE.into()] {
        for entry in place.read_dir().into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().starts_with(&prefix) {
                remove_tree(&entry.path());
            }
        }
    }
}

/// A program may have left folders that even their owner cannot empty as they are.
pub(super) fn remove_tree(root: &Path) {
    if fs::remove_dir_all(root).is_ok() {
        return;
    }

    let mut folders = vec![root.to_owned()];
    while let Some(folder) = folders.pop() {
        if folder.symlink_metadata().is_ok_and(|found| found.is_dir()) {
            let _ = fs::set_permissions(&folder, Permissions::from_mode(ONLY_THE_OWNER));
            let entries = folder.read_dir().into_iter().flatten().flatten();
            folders.extend(entries.map(|entry| entry.path()));
        }
    }
    let _ = fs::remove_dir_all(root);
}
