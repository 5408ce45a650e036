//! The folder layout of a copy of a solver's files, as made for a run or a checkout.

use std::path::{Component, Path, PathBuf};

/// The smallest tree of folders that holds a solver's folder and all its `files`.
///
/// A copy keeps the files' positions relative to each other, so `../a.sh` still leads to that file.
#[derive(Clone, Debug)]
pub(crate) struct FileTree {
    /// The solver's original folder.
    pub directory: PathBuf,
    /// The absolute paths of the entries of `files`.
    declared: Vec<PathBuf>,
    /// The deepest folder that holds the solver's folder and all its files. It becomes the top of the copy.
    pub top: PathBuf,
}

impl FileTree {
    /// Creates the tree for the `files` of a solver whose folder has the absolute path `directory`.
    pub fn new(files: &[String], directory: &Path) -> Self {
        let declared: Vec<PathBuf> = files.iter().map(|it| absolute_in(directory, it)).collect();
        let directory = normalised(directory);
        let holds_all = |folder: &&Path| declared.iter().all(|path| path.starts_with(folder));
        let top = directory.ancestors().find(holds_all).unwrap_or(&directory);
        Self {
            top: top.into(),
            directory,
            declared,
        }
    }

    /// Returns the folder in which the program starts, relative to the top of the copy.
    pub fn start(&self) -> &Path {
        let inner = self.directory.strip_prefix(&self.top);
        inner.unwrap_or(Path::new(""))
    }

    /// Returns whether `name` is one of the solver's declared `files`, or lies within a declared folder.
    pub fn contains(&self, name: impl AsRef<Path>) -> bool {
        self.place_of(name).is_some()
    }

    /// Returns the path of a file relative to the top of the copy, or `None` if it is not one of the solver's
    /// files.
    pub fn place_of(&self, name: impl AsRef<Path>) -> Option<PathBuf> {
        let path = absolute_in(&self.directory, name);
        let is_declared = self.declared.iter().any(|entry| path.starts_with(entry));
        let place = path.strip_prefix(&self.top).ok().filter(|_| is_declared);
        place.map(Path::to_owned)
    }

    /// Returns the path of a folder's copy relative to the top, if some of the version's files lie within the folder.
    pub fn place_of_parent(&self, name: &str) -> Option<PathBuf> {
        let path = absolute_in(&self.directory, name);
        let is_parent = self.declared.iter().any(|entry| entry.starts_with(&path));
        let place = path.strip_prefix(&self.top).ok().filter(|_| is_parent);
        place.map(Path::to_owned)
    }
}

/// Resolves `name` against `directory`. An absolute name may reach that folder through a symbolic
/// link, as where `/home` is one, and is then written as a path under `directory`.
pub(super) fn absolute_in(directory: &Path, name: impl AsRef<Path>) -> PathBuf {
    let path = normalised(&directory.join(&name));
    if name.as_ref().is_relative() || path.starts_with(directory) {
        return path;
    }
    let is_directory = |folder: &&Path| folder.canonicalize().is_ok_and(|it| it == directory);
    let alias = path.ancestors().find(is_directory);
    let inner = alias.and_then(|alias| path.strip_prefix(alias).ok());
    inner.map_or(path.clone(), |inner| directory.join(inner))
}

/// Removes `.` and `..` without looking at the disk, where a kept version's files may no longer be.
fn normalised(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => _ = result.pop(),
            Component::CurDir => {}
            other => result.push(other),
        }
    }
    result
}
