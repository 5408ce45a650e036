//! Detecting that a file has changed, without reading its contents.

use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::time::SystemTime;

/// The metadata that changes whenever a file is written or replaced.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FileState {
    inode: u64,
    mode: u32,
    length: u64,
    modified: Option<SystemTime>,
    /// The time of the last status change. Unlike `modified`, no program can set it back.
    changed_seconds: i64,
    changed_nanoseconds: i64,
}

impl FileState {
    /// Returns the state of the file at `path`, or `None` if there is no such file.
    pub fn of(path: &Path) -> Option<Self> {
        Some(Self::from(&std::fs::metadata(path).ok()?))
    }
}

impl From<&Metadata> for FileState {
    fn from(metadata: &Metadata) -> Self {
        Self {
            mode: metadata.mode(),
            inode: metadata.ino(),
            length: metadata.len(),
            modified: metadata.modified().ok(),
            changed_seconds: metadata.ctime(),
            changed_nanoseconds: metadata.ctime_nsec(),
        }
    }
}
