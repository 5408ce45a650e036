//! Paths, permissions and filesystem detection for a study's file.

use std::fs::{self, File};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use rustix::fs::Access;

/// Returns `path` with a suffix appended, as in `tracker.db.lock`.
pub(crate) fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// The first of `name("")`, `name(".2")`, `name(".3")` and so on that no file has.
pub(super) fn first_free_name(name: impl Fn(&str) -> PathBuf) -> PathBuf {
    let mut path = name("");
    let mut number = 1;
    while path.symlink_metadata().is_ok() {
        number += 1;
        path = name(&format!(".{number}"));
    }
    path
}

/// Returns the absolute path without symbolic links. SQLite cannot mistake such a path for a URI.
pub(crate) fn resolve(path: &Path) -> Result<PathBuf> {
    if let Ok(resolved) = path.canonicalize() {
        return Ok(resolved);
    }

    let mut absolute =
        std::path::absolute(path).context("the database's path is empty; give a file with --db")?;
    if let Ok(target) = fs::read_link(&absolute) {
        absolute.set_file_name(target);
    }

    let name = absolute.file_name().context("--db must name a file")?;
    let folder = folder_of(&absolute);
    let folder = folder.canonicalize().with_context(|| {
        format!(
            "cannot use the folder {}; create it first",
            folder.display()
        )
    })?;
    Ok(folder.join(name))
}

/// Returns the folder that contains an absolute path.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// Returns whether both the file and its folder are writable, since SQLite creates journals beside a study.
pub(crate) fn is_writable(path: &Path) -> bool {
    let allowed = |path: &Path| rustix::fs::access(path, Access::WRITE_OK).is_ok();
    allowed(path) && allowed(folder_of(path))
}

pub(crate) fn is_same_file(one: &fs::Metadata, other: &fs::Metadata) -> bool {
    one.dev() == other.dev() && one.ino() == other.ino()
}

/// Whether `path` leads to this open file.
pub(super) fn is_name_of(path: &Path, file: &File) -> bool {
    match (fs::metadata(path), file.metadata()) {
        (Ok(named), Ok(open)) => is_same_file(&named, &open),
        _ => false,
    }
}

/// Returns the current path of an open file, or `None` if it was deleted or the system cannot tell.
pub(super) fn current_path(file: &File) -> Option<PathBuf> {
    use std::os::fd::AsRawFd;

    let path = fs::read_link(format!("/proc/self/fd/{}", file.as_raw_fd())).ok()?;
    is_name_of(&path, file).then_some(path)
}

/// Gives a companion file, such as a journal, the study's group and permissions, so that the study's other writers
/// can use it. Failures are ignored.
pub(super) fn share_like(path: &Path, db_path: &Path) {
    if let Ok(model) = fs::metadata(db_path) {
        let _ = std::os::unix::fs::lchown(path, None, Some(model.gid()));
        if !path.is_symlink() {
            let _ = fs::set_permissions(path, model.permissions());
        }
    }
}

/// Creates an empty file for a copy of the study, with the study's permissions from the start.
pub(crate) fn create_like(path: &Path, db_path: &Path) -> Result<()> {
    const OWNER_ONLY: u32 = 0o600;

    let mut options = File::options();
    options.write(true).create_new(true).mode(OWNER_ONLY);
    options
        .open(path)
        .with_context(|| format!("cannot write {}", path.display()))?;
    share_like(path, db_path);
    Ok(())
}

/// Syncs a finished draft to disk and renames it to `path`.
pub(crate) fn publish(draft: &Path, path: &Path) -> Result<()> {
    let failed = || format!("cannot write {}", path.display());
    File::open(draft)
        .and_then(|file| file.sync_all())
        .with_context(failed)?;
    fs::rename(draft, path).with_context(failed)?;

    // Some filesystems cannot sync a folder.
    let _ = File::open(folder_of(path)).and_then(|folder| folder.sync_all());
    Ok(())
}

/// Returns whether `TRACKER_NO_LOCKS` is set, which allows a study on a filesystem without locks.
pub(crate) fn locks_disabled() -> bool {
    std::env::var_os("TRACKER_NO_LOCKS").is_some_and(|value| !value.is_empty() && value != "0")
}

/// The policy for SQLite's journal mode.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum JournalChoice {
    /// A write-ahead log while a command writes, so that readers never wait. At rest the study has
    /// a rollback journal, with which any client can read it in a read-only folder.
    WalWhileWriting,
    AlwaysWal,
    /// Always a rollback journal. WAL needs shared memory, which hosts on a network filesystem do not have.
    NeverWal,
}

impl JournalChoice {
    pub fn for_study(path: &Path) -> Result<Self> {
        let setting = std::env::var("TRACKER_JOURNAL").unwrap_or_default();
        match setting.to_lowercase().as_str() {
            "" if locks_disabled() || is_on_network(path) => Ok(Self::NeverWal),
            "" => Ok(Self::WalWhileWriting),
            "wal" => Ok(Self::AlwaysWal),
            "delete" => Ok(Self::NeverWal),
            other => bail!("TRACKER_JOURNAL is {other:?}; set it to wal or delete, or unset it"),
        }
    }
}

#[cfg(target_os = "linux")]
fn is_on_network(path: &Path) -> bool {
    /// The magic numbers by which `statfs` identifies network filesystems.
    const SHARED_BETWEEN_HOSTS: &[u32] = &[
        0x0000_6969, // NFS, and so also VAST and Isilon
        0x0BD0_0BD0, // Lustre
        0x4750_4653, // GPFS
        0x0000_517B, // SMB
        0xFE53_4D42, // SMB2
        0xFF53_4D42, // CIFS
        0x1983_0326, // BeeGFS
        0x00C3_6400, // Ceph
        0xAAD7_AAEA, // PanFS
        0x5346_414F, // OpenAFS
        0x6B41_4653, // the kernel's own AFS
        0x7375_7245, // Coda
        0x0102_1997, // 9P
        0x0116_1970, // GFS2
        0x7461_636F, // OCFS2
        0x1803_1977, // Weka
        0x6573_5546, // FUSE, which may be sshfs or GlusterFS
    ];

    rustix::fs::statfs(folder_of(path))
        .is_ok_and(|found| SHARED_BETWEEN_HOSTS.contains(&(found.f_type as u32)))
}

#[cfg(not(target_os = "linux"))]
fn is_on_network(_: &Path) -> bool {
    false
}
