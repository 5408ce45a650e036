//! What can be known of a database file without letting SQLite touch it.

use std::fs::{self, File};
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use rustix::fs::Access;

const APPLICATION_ID: &[u8] = b"STBT";

/// `path` with a suffix, as in `tracker.db.lock`.
pub(crate) fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// The absolute path without links, so that every name of a file shares one lock and SQLite reads none as a URI.
pub(crate) fn resolve(path: &Path) -> Result<PathBuf> {
    if let Ok(resolved) = path.canonicalize() {
        return Ok(resolved);
    }
    let absolute =
        std::path::absolute(path).context("the database's path is empty; give a file with --db")?;
    let absolute =
        fs::read_link(&absolute).map_or(absolute.clone(), |target| absolute.with_file_name(target));
    let (folder, name) = absolute
        .parent()
        .zip(absolute.file_name())
        .context("--db must name a file")?;
    let folder = folder.canonicalize().with_context(|| {
        format!(
            "cannot use the folder {}; create it first",
            folder.display()
        )
    })?;
    Ok(folder.join(name))
}

/// Whether there is a study at `path`. An empty file counts as none, and anything else is an error.
///
/// Closing a file drops this process's locks on it, so call this only while no connection to it is open.
pub(super) fn holds_study(path: &Path) -> Result<bool> {
    let (name, unreadable) = (path.display(), || format!("cannot read {}", path.display()));
    let journalled = has_journal(path);
    let metadata = match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(false),
        other => other.with_context(unreadable)?,
    };
    ensure!(
        metadata.is_file(),
        "{name} is not a file; name the study's file with --db"
    );
    let mut header = Vec::new();
    File::open(path)
        .and_then(|file| file.take(100).read_to_end(&mut header))
        .with_context(unreadable)?;
    if header.is_empty() {
        return Ok(false);
    }
    let is_sqlite = header
        .iter()
        .zip(b"SQLite format 3\0")
        .all(|(found, expected)| found == expected);
    if !is_sqlite || header.get(68..72).is_some_and(|id| id != APPLICATION_ID) {
        let what = if is_sqlite {
            "another program's database"
        } else {
            "not a SQLite database"
        };
        bail!(
            "{name} is {what}, not a tracker study, and was left as it is; choose another file with --db"
        );
    }
    let field = |at: usize, size: usize| {
        header[at..at + size]
            .iter()
            .fold(0, |value, &byte| value << 8 | u64::from(byte))
    };
    let expected = if header.len() < 100 {
        100
    } else {
        field(16, 2) * field(28, 4)
    };
    // While a journal exists, the header may be ahead of the file.
    if metadata.len() < expected
        && !journalled
        && !has_journal(path)
        && fs::metadata(path)?.len() < expected
    {
        bail!(
            "{name} is truncated: it has {} of {expected} bytes; copy it again, or restore a backup",
            metadata.len()
        );
    }
    Ok(true)
}

pub(super) fn has_journal(path: &Path) -> bool {
    ["-wal", "-journal"]
        .iter()
        .any(|suffix| fs::metadata(beside(path, suffix)).is_ok_and(|journal| journal.len() > 0))
}

pub(super) fn is_writable(path: &Path) -> bool {
    let allowed = |path: &Path| rustix::fs::access(path, Access::WRITE_OK).is_ok();
    allowed(path) && path.parent().is_some_and(allowed)
}

pub(super) fn remove_journals(path: &Path) {
    for suffix in ["-wal", "-shm", "-journal"] {
        let _ = fs::remove_file(beside(path, suffix));
    }
}

pub(super) fn remove_with_journals(path: &Path) {
    let _ = fs::remove_file(path);
    remove_journals(path);
}

/// Gives a finished draft its name, durably. A journal left by an earlier file of that name must not apply to it.
pub(super) fn publish(draft: &Path, path: &Path) -> Result<()> {
    let failed = || format!("cannot write {}", path.display());
    File::open(draft)
        .and_then(|file| file.sync_all())
        .with_context(failed)?;
    remove_journals(path);
    fs::rename(draft, path).with_context(failed)?;
    // Some filesystems cannot sync a folder.
    let _ = path
        .parent()
        .map(|folder| File::open(folder).and_then(|folder| folder.sync_all()));
    Ok(())
}

/// WAL needs memory that all its users share, which hosts on a network filesystem do not have.
pub(super) fn wants_wal(path: &Path) -> Result<bool> {
    match std::env::var("TRACKER_JOURNAL")
        .unwrap_or_default()
        .to_lowercase()
        .as_str()
    {
        "" => Ok(!locks_disabled() && !is_on_network(path)),
        "wal" => Ok(true),
        "delete" => Ok(false),
        other => bail!("TRACKER_JOURNAL is {other:?}; set it to wal or delete, or unset it"),
    }
}

/// The way out on a filesystem that has no locks.
pub(super) fn locks_disabled() -> bool {
    std::env::var_os("TRACKER_NO_LOCKS").is_some_and(|value| !value.is_empty() && value != "0")
}

#[cfg(target_os = "linux")]
fn is_on_network(path: &Path) -> bool {
    const NETWORK: [(&str, u32); 13] = [
        ("NFS", 0x6969),
        ("Lustre", 0x0BD0_0BD0),
        ("GPFS", 0x4750_4653),
        ("SMB", 0x517B),
        ("SMB2", 0xFE53_4D42),
        ("CIFS", 0xFF53_4D42),
        ("BeeGFS", 0x1983_0326),
        ("Ceph", 0x00C3_6400),
        ("PanFS", 0xAAD7_AAEA),
        ("AFS", 0x5346_414F),
        ("9P", 0x0102_1997),
        ("GFS2", 0x0116_1970),
        ("FUSE, which may be sshfs or GlusterFS", 0x6573_5546),
    ];
    let found = rustix::fs::statfs(path.parent().unwrap_or(path));
    found.is_ok_and(|found| {
        NETWORK
            .iter()
            .any(|&(_, magic)| magic == found.f_type as u32)
    })
}

#[cfg(not(target_os = "linux"))]
fn is_on_network(_: &Path) -> bool {
    false
}
