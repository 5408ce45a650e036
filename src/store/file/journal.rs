//! The files that SQLite keeps beside a study, and whether they really are that study's.
//!
//! The layouts are those of SQLite's "Database File Format". Like `header`, this opens the study, so
//! no connection to it may be open.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use rustix::process::{Flock, FlockType, fcntl_getlk};

use super::filesystem::{beside, first_free_name, locks_disabled};
use super::header::{FileHeader, truncated, word};

pub(super) const WAL: &str = "-wal";
pub(super) const WAL_INDEX: &str = "-shm";
const ROLLBACK: &str = "-journal";

const WAL_HEADER_LENGTH: usize = 32;
const WAL_PAGE_SIZE_AT: usize = 8;
const WAL_SALTS: std::ops::Range<usize> = 16..24;
const FRAME_HEADER_LENGTH: usize = 24;
/// Zero unless the frame ends a transaction.
const FRAME_COMMIT_AT: usize = 4;
const FRAME_SALTS: std::ops::Range<usize> = 8..16;

const ROLLBACK_MAGIC: [u8; 8] = [0xD9, 0xD5, 0x05, 0xF9, 0x20, 0xA1, 0x63, 0xD7];
const ROLLBACK_HEADER_LENGTH: usize = 28;
/// The first record starts one sector into the journal, with the number of its page.
const ROLLBACK_SECTOR_SIZE_AT: usize = 20;
const PAGE_NUMBER_LENGTH: usize = 4;

/// The page that starts with the file's header.
const FIRST_PAGE: u32 = 1;

fn is_filled(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| found.len() > 0)
}

pub(crate) fn exists(study: &Path) -> bool {
    is_filled(&beside(study, WAL)) || is_filled(&beside(study, ROLLBACK))
}

/// Whether a reader can use the write-ahead log without making any file.
pub(super) fn has_usable_wal(study: &Path) -> bool {
    let wal = beside(study, WAL);
    is_filled(&wal) || (wal.exists() && beside(study, WAL_INDEX).exists())
}

pub(crate) fn remove(study: &Path) {
    for suffix in [WAL, WAL_INDEX, ROLLBACK] {
        let _ = fs::remove_file(beside(study, suffix));
    }
}

/// The header of the database at `path`, if there is one. A file that is cut short is an error.
pub(super) fn whole_database(path: &Path) -> Result<Option<FileHeader>> {
    // While a journal exists the header may be ahead of the file, so look before and after.
    let had_journal = exists(path);
    let Some(header) = FileHeader::of_study(path)? else {
        return Ok(None);
    };

    let has_journal = had_journal || exists(path);
    let length = fs::metadata(path)?.len();
    if length < header.file_length() && !has_journal {
        return Err(truncated(path, length, header.file_length()));
    }
    Ok(Some(header))
}

/// A journal that was written for another state of the study.
pub(super) struct Foreign {
    pub path: PathBuf,
    /// Whether a connection has it open, so that it must stay where it is.
    pub is_in_use: bool,
}

/// The journal beside the study, if applying it would damage the study.
pub(super) fn foreign(study: &Path) -> Result<Option<Foreign>> {
    let Some(header) = FileHeader::of_study(study)? else {
        return Ok(None);
    };
    let was_connected = is_locked(study);

    let wal = beside(study, WAL);
    let rollback = beside(study, ROLLBACK);
    let (path, is_certain) = if wal_continues(&wal, &header) == Some(false) {
        (wal, !header.is_in_wal_mode())
    } else if rollback_undoes(&rollback, &header) == Some(false) {
        (rollback, false)
    } else {
        return Ok(None);
    };

    // A connection may stamp the file as it likes, so its journal gets the benefit of any doubt.
    // One that holds only the log's index is connected to a file that had this name before.
    let has_log_user = is_locked(&beside(study, WAL_INDEX));
    let is_connected = was_connected || is_locked(study);
    if is_connected && !is_certain {
        return Ok(None);
    }

    // A live writer may have moved on between the readings, and then the header has changed.
    let is_settled = FileHeader::of_study(study)? == Some(header);
    Ok(is_settled.then_some(Foreign {
        path,
        is_in_use: is_connected || has_log_user,
    }))
}

/// Whether another process holds one of SQLite's locks on the file. A connection in WAL mode holds
/// one on the study and one on the log's index for as long as it is open.
fn is_locked(path: &Path) -> bool {
    /// SQLite's bytes in a database end here, and tracker's own writer locks one that follows.
    const END_OF_SQLITES_BYTES: u64 = 0x4000_0000 + 512;

    let probe = Flock {
        length: END_OF_SQLITES_BYTES,
        ..Flock::from(FlockType::WriteLock)
    };
    !locks_disabled()
        && File::open(path).is_ok_and(|file| matches!(fcntl_getlk(file, &probe), Ok(Some(_))))
}

/// Renames a journal so that SQLite ignores it, and returns its new name.
pub(crate) fn set_aside(journal: &Path, study: &Path) -> Result<PathBuf> {
    let aside = first_free_name(|number| beside(journal, &format!("{number}.stale")));
    fs::rename(journal, &aside).with_context(|| format!("cannot rename {}", journal.display()))?;
    let _ = fs::remove_file(beside(study, WAL_INDEX));
    Ok(aside)
}

fn read_at<const LENGTH: usize>(file: &File, at: u64) -> Option<[u8; LENGTH]> {
    let mut bytes = [0; LENGTH];
    file.read_exact_at(&mut bytes, at).ok()?;
    Some(bytes)
}

/// Whether the file is in the state that the log starts from, or in one that it passes through.
/// `None` if the log is missing or does not tell.
fn wal_continues(path: &Path, study: &FileHeader) -> Option<bool> {
    let wal = File::open(path).ok()?;
    let start: [u8; WAL_HEADER_LENGTH] = read_at(&wal, 0)?;
    let page_size = u64::from(word(&start, WAL_PAGE_SIZE_AT));

    let mut headers = Vec::new();
    let mut committed = None;
    let mut at = WAL_HEADER_LENGTH as u64;
    // Frames with other salts are left over from before the log was last restarted.
    while let Some(frame) = read_at::<FRAME_HEADER_LENGTH>(&wal, at)
        && frame[FRAME_SALTS] == start[WAL_SALTS]
    {
        let page_at = at + FRAME_HEADER_LENGTH as u64;
        if word(&frame, 0) == FIRST_PAGE {
            headers.extend(read_at(&wal, page_at).map(FileHeader));
        }
        if word(&frame, FRAME_COMMIT_AT) != 0 {
            committed = Some(headers.len());
        }
        at = page_at + page_size;
    }
    headers.truncate(committed?);

    // A log that was restarted while it was read has told nothing.
    if read_at(&wal, 0) != Some(start) {
        return None;
    }
    // A copy of a study at rest, or one by `VACUUM INTO`, is never in WAL mode.
    if !study.is_in_wal_mode() || study.page_size() != page_size {
        return Some(false);
    }
    let first = headers.first()?;
    let passes_through = headers.iter().any(|later| later.stamp() == study.stamp());
    Some(passes_through || first.stamp().follows(study.stamp()) || is_users_edit(first, study))
}

/// Whether another program made `edited` from `study`, by a restore or by setting `user_version`.
/// Both break the chain of stamps. In WAL mode a connection counts only its first change.
fn is_users_edit(edited: &FileHeader, study: &FileHeader) -> bool {
    let is_unlike_tracker = edited.has_later_schema_than(study) || edited.stamp().is_small_number();
    edited.changes_since(study) <= 1 && is_unlike_tracker
}

/// Whether the file is in the state that the journal restores, or one transaction on. tracker stamps
/// the file first, so the journal's first page has the stamp from before.
fn rollback_undoes(path: &Path, study: &FileHeader) -> Option<bool> {
    let journal = File::open(path).ok()?;
    let start: [u8; ROLLBACK_HEADER_LENGTH] = read_at(&journal, 0)?;
    if !start.starts_with(&ROLLBACK_MAGIC) {
        return None;
    }

    let record_at = u64::from(word(&start, ROLLBACK_SECTOR_SIZE_AT));
    if u32::from_be_bytes(read_at(&journal, record_at)?) != FIRST_PAGE {
        return None;
    }
    let before = FileHeader(read_at(&journal, record_at + PAGE_NUMBER_LENGTH as u64)?);
    let is_one_on = study.stamp().follows(before.stamp()) || study.changes_since(&before) == 1;
    Some(study.stamp() == before.stamp() || is_one_on)
}
