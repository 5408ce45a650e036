//! The two locks that allow only one writer, both of which are released when its process dies.
//!
//! `NameLock` is a POSIX lock on `STUDY.lock`. It records its holder, and also covers a study that does not exist
//! yet. `FileLock` is on the study's own file, and so holds under any of its names.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result, anyhow, bail};
use rustix::fs::{FlockOperation, fcntl_lock};
use rustix::io::Errno;
use rustix::process::{Flock, FlockType, fcntl_getlk};

use super::filesystem::{beside, current_path, is_name_of, locks_disabled, share_like};
use crate::host;

const SUFFIX: &str = ".lock";
const RETRY_EVERY: Duration = Duration::from_millis(200);
const UNDER_ANOTHER_NAME: &str =
    "another tracker process, which knows the file by another name (a hard link, or its old name)";

/// What to do when another writer holds the lock.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wait {
    No,
    UntilFree,
}

impl Wait {
    fn for_holder(self, db_path: &Path, holder: &str) -> Result<()> {
        if self == Self::No {
            let name = db_path.display();
            bail!("{name} is being written by {holder}; wait for it to end, or stop it");
        }
        std::thread::sleep(RETRY_EVERY);
        Ok(())
    }
}

/// The character in the lock file between the holder's description and its progress announcement.
const SEPARATOR: char = '\0';

pub(crate) struct NameLock {
    signature_bytes: u64,
    path: PathBuf,
    file: File,
}

impl NameLock {
    /// Locks the study's name. Returns `None` if locks are turned off, or if another user's stale lock file is in
    /// the way.
    pub fn acquire(db_path: &Path, wait: Wait) -> Result<Option<Self>> {
        let path = beside(db_path, SUFFIX);
        while !locks_disabled() {
            let file = match open_lock_file(&path) {
                Ok(file) => file,
                // Another user's lock file can be asked about and removed, but not locked.
                Err(error) if error.kind() == ErrorKind::PermissionDenied && path.exists() => {
                    match holder_of_name(db_path) {
                        Some(holder) => wait.for_holder(db_path, &holder)?,
                        None if fs::remove_file(&path).is_ok() => {}
                        None => return Ok(None),
                    }
                    continue;
                }
                Err(error) => {
                    let name = db_path.display();
                    bail!("cannot write beside {name}: {error}; copy it to a writable folder");
                }
            };

            match fcntl_lock(&file, FlockOperation::NonBlockingLockExclusive) {
                // The previous holder removes the file, and a lock on that one excludes nobody.
                Ok(()) if !is_name_of(&path, &file) => {}
                Ok(()) => return Ok(Some(Self::signed(path, file, db_path))),
                Err(Errno::AGAIN | Errno::ACCESS) => wait.for_holder(db_path, &signature(&path))?,
                Err(cause) => {
                    let _ = fs::remove_file(&path);
                    return Err(without_locks(db_path, cause));
                }
            }
        }
        Ok(None)
    }

    /// Writes a description of this process into the locked file. The lock still works if the disk is too full for
    /// that.
    fn signed(path: PathBuf, mut file: File, db_path: &Path) -> Self {
        let signature = format!(
            "process {} on {} since {} ({})",
            std::process::id(),
            host::name(),
            humantime::format_rfc3339_seconds(SystemTime::now()),
            host::command_line()
        );
        let _ = file.set_len(0);
        let _ = file.write_all(signature.as_bytes());

        share_like(&path, db_path);
        Self {
            signature_bytes: signature.len() as u64,
            path,
            file,
        }
    }

    /// Replaces the progress text in the lock file. It reuses the locked descriptor, since closing another would
    /// release the lock.
    pub fn announce(&self, text: &str) {
        let text = format!("{SEPARATOR}{text}");
        let _ = self
            .file
            .write_all_at(text.as_bytes(), self.signature_bytes);
        let _ = self.file.set_len(self.signature_bytes + text.len() as u64);
    }
}

impl Drop for NameLock {
    fn drop(&mut self) {
        if is_name_of(&self.path, &self.file) {
            let _ = fs::remove_file(&self.path);
        } else if let Some(moved) = current_path(&self.file) {
            let _ = fs::remove_file(moved);
        }
    }
}

/// Opens or creates the lock file. It follows no symbolic link, which in a shared folder could point at somebody's
/// data.
fn open_lock_file(path: &Path) -> io::Result<File> {
    File::options()
        .read(true)
        .write(true)
        .create(true)
        .truncate(false)
        .custom_flags(libc::O_NOFOLLOW)
        .open(path)
}

fn signature(lock_file: &Path) -> String {
    let bytes = fs::read(lock_file).unwrap_or_default();
    match String::from_utf8_lossy(&bytes).split(SEPARATOR).next() {
        Some(text) if !text.is_empty() => text.into(),
        _ => "another tracker process".into(),
    }
}

/// Returns the progress text that the study's writer last announced. The writer must not call this, as it would lose
/// its lock.
pub(crate) fn announcement_of(db_path: &Path) -> Option<String> {
    holder_of_name(db_path)?;
    let bytes = fs::read(beside(db_path, SUFFIX)).ok()?;
    Some(
        String::from_utf8_lossy(&bytes)
            .split_once(SEPARATOR)?
            .1
            .into(),
    )
}

/// Describes the process that holds the lock on the study's name, if any. The holder must not call this, as it would
/// lose the lock.
pub(super) fn holder_of_name(db_path: &Path) -> Option<String> {
    let path = beside(db_path, SUFFIX);
    fcntl_getlk(File::open(&path).ok()?, &Flock::from(FlockType::WriteLock)).ok()??;
    Some(signature(&path))
}

/// The writer's lock on the study's own file. Closing the file drops SQLite's locks too, so this must outlive the
/// connection.
pub(crate) struct FileLock(pub File);

impl FileLock {
    pub fn acquire(db_path: &Path, wait: Wait) -> Result<Self> {
        let file = File::options().read(true).write(true).open(db_path);
        let file = file.with_context(|| format!("cannot write {}", db_path.display()))?;

        while !locks_disabled() && writers_byte::is_taken(&file, writers_byte::Action::Take) {
            wait.for_holder(db_path, UNDER_ANOTHER_NAME)?;
        }
        Ok(Self(file))
    }
}

/// Describes the process that is writing the study, if any. No connection to the study may be open in this process.
pub(crate) fn writer_of(db_path: &Path) -> Option<String> {
    holder_of_name(db_path).or_else(|| {
        let file = File::open(db_path).ok()?;
        writers_byte::is_taken(&file, writers_byte::Action::Ask).then(|| UNDER_ANOTHER_NAME.into())
    })
}

/// Returns an error if the filesystem has no working locks, which SQLite would mistake for a busy file. No
/// connection may be open.
pub(super) fn check_available(db_path: &Path) -> Result<()> {
    // Any byte that nobody locks will do.
    let first_byte = Flock {
        length: 1,
        ..Flock::from(FlockType::ReadLock)
    };
    if let Ok(file) = File::open(db_path)
        && !locks_disabled()
        && let Err(cause) = fcntl_getlk(file, &first_byte)
    {
        return Err(without_locks(db_path, cause));
    }
    Ok(())
}

fn without_locks(db_path: &Path, cause: Errno) -> anyhow::Error {
    anyhow!(
        "the filesystem of {} has no working file locks: {cause}. Move the study to one that has, \
         or set TRACKER_NO_LOCKS=1 and see to it yourself that one process at a time uses the study",
        db_path.display()
    )
}

/// An open file description lock on one byte of the study. An ordinary POSIX lock would not do, because SQLite
/// releases all of the process's locks on the file whenever it releases its own.
mod writers_byte {
    use std::fs::File;

    #[derive(Clone, Copy, PartialEq, Eq)]
    pub enum Action {
        Take,
        Ask,
    }

    /// Takes or tests the lock, and returns whether another process holds it.
    #[cfg(target_os = "linux")]
    pub fn is_taken(file: &File, action: Action) -> bool {
        use std::io::{Error, ErrorKind};
        use std::os::fd::AsRawFd;

        /// The offset of the locked byte, just past the 512 bytes that SQLite locks, in a page that SQLite keeps
        /// empty.
        const OFFSET: libc::off_t = 0x4000_0000 + 512 + 1;

        let command = match action {
            Action::Take => libc::F_OFD_SETLK,
            Action::Ask => libc::F_OFD_GETLK,
        };
        // SAFETY: `flock` is plain integers, for which zero is valid.
        let mut lock: libc::flock = unsafe { std::mem::zeroed() };
        lock.l_type = libc::F_WRLCK as _;
        lock.l_start = OFFSET;
        lock.l_len = 1;

        // SAFETY: the descriptor is open, and both commands take a pointer to a live `flock`.
        let result = unsafe { libc::fcntl(file.as_raw_fd(), command, &raw mut lock) };
        match action {
            Action::Take => result != 0 && Error::last_os_error().kind() == ErrorKind::WouldBlock,
            Action::Ask => result == 0 && i32::from(lock.l_type) != libc::F_UNLCK,
        }
    }

    #[cfg(not(target_os = "linux"))]
    pub fn is_taken(_: &File, _: Action) -> bool {
        false
    }
}
