//! A run's private folder under `TMPDIR`: its instance file, its temporary files, and with
//! `scratch` the folder that it starts in.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Component, Path, PathBuf};

use crate::program::messages::Order;

const ONLY_THE_OWNER: u32 = 0o700;
/// Where the folder goes if `TMPDIR` is of no use, as on a node that lacks the login node's.
const USUAL_PLACE: &str = "/tmp";

/// It goes with all that it holds when this is dropped.
pub(crate) struct Workspace {
    root: PathBuf,
    /// It is empty for a program that is given no file.
    pub instance_file: String,
    pub temporary: PathBuf,
    /// Where the program starts.
    pub start: PathBuf,
}

/// The folders are named after their supervisor, so that the runner can find those of a dead one.
fn prefix(supervisor: u32) -> String {
    format!("tracker-run-{supervisor}-")
}

fn make_root(place: &Path) -> io::Result<PathBuf> {
    let folder = tempfile::Builder::new()
        .prefix(&prefix(std::process::id()))
        .permissions(Permissions::from_mode(ONLY_THE_OWNER))
        .tempdir_in(std::path::absolute(place)?)?;
    Ok(folder.keep())
}

impl Workspace {
    pub fn create(order: &Order) -> io::Result<Self> {
        let is_needed = order.instance_file.is_some() || order.scratch.is_some();
        let root = match make_root(&std::env::temp_dir()) {
            Err(_) if !is_needed => make_root(Path::new(USUAL_PLACE))?,
            outcome => outcome?,
        };
        let mut workspace = Self {
            instance_file: String::new(),
            temporary: root.join("tmp"),
            start: order.directory.clone().into(),
            root,
        };
        fs::create_dir(&workspace.temporary)?;

        if let Some((name, contents)) = &order.instance_file {
            let path = workspace.root.join(name).into_os_string().into_string();
            workspace.instance_file =
                path.map_err(|_| io::Error::other("the path is not UTF-8"))?;
            fs::write(&workspace.instance_file, contents)?;
        }
        if let Some(names) = &order.scratch {
            workspace.start = link_files(&workspace.root, &workspace.start, names)?;
        }
        Ok(workspace)
    }
}

/// Makes a fresh folder in which these relative names lead where they do in `original`.
fn link_files(root: &Path, original: &Path, names: &[String]) -> io::Result<PathBuf> {
    // The folder lies deep enough that a name such as `../lib` stays within the root.
    let steps_up = |name: &String| {
        let steps = Path::new(name).components();
        steps.filter(|&step| step == Component::ParentDir).count()
    };
    let depth = names.iter().map(steps_up).max().unwrap_or(0);
    let mut start = root.to_owned();
    start.extend(std::iter::repeat_n("scratch", depth + 1));
    fs::create_dir_all(&start)?;

    let mut pending: Vec<PathBuf> = names.iter().map(PathBuf::from).collect();
    while let Some(name) = pending.pop() {
        let target = original.join(&name);
        let link = start.join(&name);
        if link.symlink_metadata().is_err() {
            fs::create_dir_all(link.parent().unwrap_or(&start))?;
            symlink(target, link)?;
        } else if link.canonicalize()?.starts_with(root.canonicalize()?) && target.is_dir() {
            // A folder that the scratch has of its own, such as `.`, gets a link for each entry.
            for entry in target.read_dir()? {
                pending.push(name.join(entry?.file_name()));
            }
        }
    }
    Ok(start)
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
fn remove_tree(root: &Path) {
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
