//! The writer's lock: a POSIX lock on `STUDY.lock`, which dies with the process. The file says who holds it.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result, anyhow, bail};
use rustix::fs::{FlockOperation, fcntl_lock};
use rustix::io::Errno;
use rustix::process::{Flock, FlockType, fcntl_getlk};

use super::file::{beside, locks_disabled};
use crate::host;

/// What to do when another writer holds the lock.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wait {
    No,
    UntilFree,
}

pub(super) struct Lock {
    path: PathBuf,
    _file: File,
}

impl Lock {
    /// `None` if the user has turned locks off.
    pub fn acquire(study: &Path, wait: Wait) -> Result<Option<Self>> {
        let path = beside(study, ".lock");
        while !locks_disabled() {
            let file = File::options()
                .read(true)
                .write(true)
                .create(true)
                .truncate(false)
                .open(&path);
            let mut file = file.with_context(|| {
                format!(
                    "cannot write beside {}; copy it to a writable folder",
                    study.display()
                )
            })?;
            match fcntl_lock(&file, FlockOperation::NonBlockingLockExclusive) {
                Ok(()) => {}
                Err(Errno::AGAIN | Errno::ACCESS) if wait == Wait::UntilFree => {
                    std::thread::sleep(Duration::from_millis(200));
                    continue;
                }
                Err(Errno::AGAIN | Errno::ACCESS) => {
                    bail!(
                        "{} is being written by {}; wait for it to end, or stop it",
                        study.display(),
                        holder(&path)
                    )
                }
                Err(cause) => {
                    let _ = fs::remove_file(&path);
                    return Err(without_locks(study, cause));
                }
            }
            // The previous holder removes the file, and a lock on a removed file excludes nobody.
            if fs::metadata(&path)
                .is_ok_and(|named| file.metadata().is_ok_and(|held| held.ino() == named.ino()))
            {
                let since = humantime::format_rfc3339_seconds(SystemTime::now());
                let (id, command) = (std::process::id(), host::command_line());
                // On a full disk the lock still works, without a name on it.
                let _ = file.set_len(0);
                let _ = file.write_all(
                    format!("process {id} on {} since {since} ({command})", host::name())
                        .as_bytes(),
                );
                return Ok(Some(Self { path, _file: file }));
            }
        }
        Ok(None)
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

fn without_locks(study: &Path, cause: Errno) -> anyhow::Error {
    anyhow!(
        "the filesystem of {} has no working file locks: {cause}. Move the study to one that has, or set \
         TRACKER_NO_LOCKS=1 and see to it yourself that one process at a time uses the study",
        study.display()
    )
}

/// Without this check SQLite would take missing locks for a busy file, and wait. No connection may be open.
pub(super) fn check_available(study: &Path) -> Result<()> {
    let probe = File::open(study).ok().filter(|_| !locks_disabled());
    let answer = probe
        .map(|file| fcntl_getlk(file, &Flock::from(FlockType::ReadLock)))
        .transpose();
    answer
        .map(drop)
        .map_err(|cause| without_locks(study, cause))
}

fn holder(lock: &Path) -> String {
    fs::read_to_string(lock)
        .ok()
        .filter(|text| !text.is_empty())
        .unwrap_or_else(|| "another tracker process".into())
}

/// Who is writing the study now. This takes no lock, but would release one that this process holds.
pub(crate) fn writer_of(study: &Path) -> Option<String> {
    let path = beside(study, ".lock");
    fcntl_getlk(File::open(&path).ok()?, &Flock::from(FlockType::WriteLock)).ok()??;
    Some(holder(&path))
}
