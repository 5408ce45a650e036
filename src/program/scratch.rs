//! The folder in which a run starts, which holds a private copy of its solver's files.
//!
//! A supervisor serves one run at a time, so its copy is reused. Before each run, whatever the last one added is
//! removed, and whatever it changed is copied again. An unchanged file thus costs one `stat`, whatever its size.
//! Links would not do: a program could write through them, and Python looks for imports beside a link's target.

use std::collections::{HashMap, HashSet};
use std::fs::{self, DirBuilder, File, Permissions};
use std::io;
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::RwLock;
use std::time::{Duration, SystemTime};

use super::definition::file_tree::FileTree;
use super::startup::is_executable_file;
use crate::host::FileState;

pub(super) const OWNER_ONLY: u32 = 0o700;
/// The modification time given to every copied file, in January 2001. File times are coarse, so with the real
/// time of copying, a write within the same few milliseconds would go unnoticed.
const COPY_TIME: Duration = Duration::from_secs(980_000_000);
/// The name of the copy's top folder. It lies within another, so that what a program writes to `..` is removed too.
const TOP: &str = "files";

/// A lock that keeps the starting of supervisors (readers) apart from the copying of executables (writers).
/// A child forked during a copy would briefly hold the file open for writing, and Linux would refuse to run it.
pub(super) static SPAWN_LOCK: RwLock<()> = RwLock::new(());

/// The list of a solver's files that a run needs copies of.
pub(crate) struct VersionCopy {
    /// A hash of the solver's folder and `files`. Solvers with the same key share their copies.
    pub key: u64,
    /// A hash of the originals' metadata. If it changes, earlier copies may hold an edit that has been undone.
    pub generation: u64,
    pub tree: FileTree,
    /// The paths of the originals.
    pub files: Vec<PathBuf>,
}

/// A copy of one solver's files on disk.
pub(super) struct ScratchFolder {
    root: PathBuf,
    /// The generation of the [`VersionCopy`] that this was made from.
    pub generation: u64,
    folders: HashSet<PathBuf>,
    files: HashMap<PathBuf, CopiedFile>,
}

struct CopiedFile {
    source: PathBuf,
    /// The copy's metadata just after it was written, or `None` before that.
    state: Option<FileState>,
}

impl ScratchFolder {
    /// Lays out a copy in the folder `root`. Nothing is written until [`Self::restore`].
    pub fn new(root: PathBuf, copy: &VersionCopy) -> Self {
        let top = root.join(TOP);
        let mut files = HashMap::new();
        for source in copy.files.iter().cloned() {
            if let Some(place) = copy.tree.place_of(&source) {
                files.insert(
                    top.join(place),
                    CopiedFile {
                        source,
                        state: None,
                    },
                );
            }
        }
        let start = top.join(copy.tree.start());
        let parents = files.keys().filter_map(|path| path.parent());
        let folders = parents.chain([&*start]).flat_map(Path::ancestors);
        let folders = folders.filter(|folder| folder.starts_with(&root));
        Self {
            folders: folders.map(Path::to_owned).collect(),
            generation: copy.generation,
            files,
            root,
        }
    }

    /// Makes the folder hold exactly the solver's files, and returns the path of the copy's top folder.
    pub fn restore(&mut self) -> io::Result<PathBuf> {
        match self.prune(&self.root) {
            Ok(intact) if intact == self.folders.len() + self.files.len() => {
                return Ok(self.root.join(TOP));
            }
            Ok(_) => {}
            Err(_) => remove_tree(&self.root),
        }

        let mut builder = DirBuilder::new();
        builder.recursive(true).mode(OWNER_ONLY);
        self.folders.iter().try_for_each(|it| builder.create(it))?;
        for (path, file) in self.files.iter_mut().filter(|(path, _)| !path.exists()) {
            let _no_spawning = is_executable_file(&file.source).then(|| SPAWN_LOCK.write());
            fs::copy(&file.source, path)?;
            File::open(path)?.set_modified(SystemTime::UNIX_EPOCH + COPY_TIME)?;
            file.state = FileState::of(path);
        }
        Ok(self.root.join(TOP))
    }

    /// Removes everything at or under `path` that is not as it was written, and returns the number of files and
    /// folders that remain. It follows no symbolic link.
    fn prune(&self, path: &Path) -> io::Result<usize> {
        let metadata = path.symlink_metadata()?;
        let is_usable = metadata.permissions().mode() & OWNER_ONLY == OWNER_ONLY;
        let state = self.files.get(path).and_then(|it| it.state);

        if state == Some(FileState::from(&metadata)) {
            Ok(1)
        } else if metadata.is_dir() && is_usable && self.folders.contains(path) {
            let mut entries = path.read_dir()?;
            entries.try_fold(1, |intact, entry| Ok(intact + self.prune(&entry?.path())?))
        } else if metadata.is_dir() {
            fs::remove_dir_all(path).map(|()| 0)
        } else {
            fs::remove_file(path).map(|()| 0)
        }
    }
}

/// Removes a folder with its contents, even if a program has left subfolders that their owner cannot write to.
pub(super) fn remove_tree(root: &Path) {
    if fs::remove_dir_all(root).is_ok() {
        return;
    }

    let mut folders = vec![root.to_owned()];
    while let Some(folder) = folders.pop() {
        if folder.symlink_metadata().is_ok_and(|found| found.is_dir()) {
            let _ = fs::set_permissions(&folder, Permissions::from_mode(OWNER_ONLY));
            let entries = folder.read_dir().into_iter().flatten().flatten();
            folders.extend(entries.map(|entry| entry.path()));
        }
    }
    let _ = fs::remove_dir_all(root);
}
