//! The folders in which runs start, each with a private copy of one version's files.
//!
//! A supervisor serves one run at a time, so it reuses its copy. Before each run it removes whatever
//! the last one added, and copies again whatever that changed. A run that changes nothing thus
//! costs one `stat` for each file, whatever its size. Links would be no copy: a program could write
//! through them, and Python looks for imports beside a link's target.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::fs::{self, DirBuilder, File};
use std::io;
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::workspace::{ONLY_THE_OWNER, make_root, remove_tree};
use crate::host::FileState;
use crate::program::messages::{ScratchContents, ScratchOrder};

/// The modification time of every copy, in January 2001. File times are coarse, so with the time of
/// copying a write in the same few milliseconds would go unnoticed.
const COPY_TIME: Duration = Duration::from_secs(980_000_000);
/// The copy's top folder lies within the root, so that what a program writes to `..` is removed too.
const TOP: &str = "files";

/// A supervisor's folders, by the key of their version.
#[derive(Default)]
pub(crate) struct ScratchFolders(HashMap<u64, ScratchFolder>);

impl ScratchFolders {
    /// Returns a folder that holds exactly the version's files.
    pub fn prepare(&mut self, request: &ScratchOrder) -> io::Result<&ScratchFolder> {
        if let Some(contents) = &request.contents {
            let folder = ScratchFolder::new(contents)?;
            self.0.insert(request.version, folder);
        }
        let folder = self.0.get_mut(&request.version);
        let folder = folder.ok_or_else(|| io::Error::other("its list of files was not sent"))?;
        folder.restore()?;
        Ok(folder)
    }
}

/// A copy of one version's files, which is removed when this is dropped.
pub(crate) struct ScratchFolder {
    root: PathBuf,
    pub top: PathBuf,
    /// The folder in which the program starts.
    pub start: PathBuf,
    folders: HashSet<OsString>,
    files: HashMap<OsString, CopiedFile>,
}

struct CopiedFile {
    source: PathBuf,
    /// The copy's state when it was written.
    state: Option<FileState>,
}

impl ScratchFolder {
    fn new(contents: &ScratchContents) -> io::Result<Self> {
        let root = make_root()?;
        let top = root.join(TOP);
        let start: PathBuf = top.join(&contents.start).components().collect();

        let mut folders = HashSet::new();
        let mut add_folder = |folder: &Path| {
            let inner = folder.ancestors().take_while(|it| it.starts_with(&root));
            folders.extend(inner.map(OsString::from));
        };
        add_folder(&start);
        let mut files = HashMap::new();
        for (source, place) in &contents.files {
            let path = top.join(place);
            add_folder(path.parent().unwrap_or(&top));
            let file = CopiedFile {
                source: source.into(),
                state: None,
            };
            files.insert(path.into(), file);
        }
        Ok(Self {
            root,
            top,
            start,
            folders,
            files,
        })
    }

    fn restore(&mut self) -> io::Result<()> {
        let mut intact = 0;
        let is_pruned = self.prune(&self.root, &mut intact).is_ok();
        if is_pruned && intact == self.folders.len() + self.files.len() {
            return Ok(());
        }
        if !is_pruned {
            remove_tree(&self.root);
            // The name is known by now, so this must fail if someone else has taken it.
            DirBuilder::new().mode(ONLY_THE_OWNER).create(&self.root)?;
        }

        let mut builder = DirBuilder::new();
        builder.recursive(true).mode(ONLY_THE_OWNER);
        self.folders.iter().try_for_each(|it| builder.create(it))?;
        for (path, file) in &mut self.files {
            let path = Path::new(path);
            if !path.exists() {
                fs::copy(&file.source, path)?;
                File::open(path)?.set_modified(SystemTime::UNIX_EPOCH + COPY_TIME)?;
                file.state = FileState::of(path);
            }
        }
        Ok(())
    }

    /// Removes everything at or under `path` that is not as it was written, and counts the rest.
    /// It follows no symbolic link.
    fn prune(&self, path: &Path, intact: &mut usize) -> io::Result<()> {
        let metadata = path.symlink_metadata()?;
        let is_usable = metadata.permissions().mode() & ONLY_THE_OWNER == ONLY_THE_OWNER;
        let state = self.files.get(path.as_os_str()).and_then(|it| it.state);

        if state == Some(FileState::from(&metadata)) {
            *intact += 1;
            Ok(())
        } else if metadata.is_dir() && is_usable && self.folders.contains(path.as_os_str()) {
            *intact += 1;
            let mut entries = path.read_dir()?;
            entries.try_for_each(|entry| self.prune(&entry?.path(), intact))
        } else if path == self.root {
            Err(io::Error::other("the folder was replaced"))
        } else if metadata.is_dir() {
            fs::remove_dir_all(path)
        } else {
            fs::remove_file(path)
        }
    }
}

impl Drop for ScratchFolder {
    fn drop(&mut self) {
        remove_tree(&self.root);
    }
}
