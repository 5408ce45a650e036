//! SQLite's journal files, and checks that they belong to the study beside them.
//!
//! The layouts are those of SQLite's "Database File Format". These functions open the study's file directly, so no
//! connection to it may be open.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use engine::text::quote;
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
/// The offset of a frame's commit field, which is zero unless the frame ends a transaction.
const FRAME_COMMIT_AT: usize = 4;
const FRAME_SALTS: std::ops::Range<usize> = 8..16;

const ROLLBACK_MAGIC: [u8; 8] = [0xD9, 0xD5, 0x05, 0xF9, 0x20, 0xA1, 0x63, 0xD7];
const ROLLBACK_HEADER_LENGTH: usize = 28;
/// The offset of the sector size in a rollback journal's header. The first page record starts one sector in.
const ROLLBACK_SECTOR_SIZE_AT: usize = 20;
const PAGE_NUMBER_LENGTH: usize = 4;

/// The number of the page that holds the database header.
const FIRST_PAGE: u32 = 1;

fn is_filled(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| found.len() > 0)
}

/// Returns the path of the study's journal, if there is one that is not empty.
fn find(db_path: &Path) -> Option<PathBuf> {
    let journals = [WAL, ROLLBACK].map(|suffix| beside(db_path, suffix));
    journals.into_iter().find(|journal| is_filled(journal))
}

pub(crate) fn exists(db_path: &Path) -> bool {
    find(db_path).is_some()
}

/// Whether a reader can use the write-ahead log without making any file.
pub(super) fn has_usable_wal(db_path: &Path) -> bool {
    let wal = beside(db_path, WAL);
    is_filled(&wal) || (wal.exists() && beside(db_path, WAL_INDEX).exists())
}

/// Deletes one of tracker's own unfinished files, with any journal that SQLite made for it.
pub(crate) fn remove_draft(draft: &Path) {
    for suffix in ["", ROLLBACK] {
        let _ = fs::remove_file(beside(draft, suffix));
    }
}

/// Reads the header of the database at `path`, if there is one. A truncated file is an error.
pub(super) fn untruncated_header(path: &Path) -> Result<Option<FileHeader>> {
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

/// Refuses to create a study where an earlier file of that name has left its journal. SQLite would
/// discard the journal, or apply it to the new file.
pub(super) fn check_none_left(db_path: &Path) -> Result<()> {
    let Some(journal) = find(db_path) else {
        return Ok(());
    };
    bail!(
        "{} holds changes to a study that is no longer at {}, so nothing was created. \
         If you moved or renamed that study, move the journal beside it, under the matching name. \
         If you deleted it, delete the journal too, with `rm {}`",
        journal.display(),
        db_path.display(),
        quote(&journal.to_string_lossy())
    )
}

/// Refuses a study whose journal seems to have been written for another file, since SQLite would
/// apply it all the same. Only the user knows whether it was, so the journal stays where it is.
pub(super) fn check_belongs(db_path: &Path) -> Result<()> {
    let Some(journal) = foreign_journal(db_path)? else {
        return Ok(());
    };
    let quoted = |path: &Path| quote(&path.to_string_lossy()).into_owned();
    bail!(
        "{} does not seem to continue {}, so both were left as they are. Close any program that \
         uses the study, and then take one of two ways. \
         If you have put a backup or another file in the study's place, the journal is the earlier \
         file's, and would damage this one. Move it away with `mv {} {}`. \
         If instead another program was killed after it set `user_version` or restored the study, \
         the journal holds its last changes. Apply them with `sqlite3 {} 'PRAGMA integrity_check'`",
        journal.display(),
        db_path.display(),
        quoted(&journal),
        quoted(&first_free_name(|number| beside(
            &journal,
            &format!("{number}.old")
        ))),
        quoted(db_path)
    )
}

/// Returns the path of the study's journal if its stamps show that it was written for another file.
fn foreign_journal(db_path: &Path) -> Result<Option<PathBuf>> {
    let Some(header) = FileHeader::of_study(db_path)? else {
        return Ok(None);
    };
    let was_connected = is_locked(db_path);

    let wal = beside(db_path, WAL);
    let rollback = beside(db_path, ROLLBACK);
    let (path, is_certain) = if wal_continues(&wal, &header) == Some(false) {
        (wal, !header.is_in_wal_mode())
    } else if rollback_undoes(&rollback, &header) == Some(false) {
        (rollback, false)
    } else {
        return Ok(None);
    };

    // A program that is connected to this very file owns the journal, however it sets the stamp.
    let is_connected = was_connected || is_locked(db_path);
    if is_connected && !is_certain {
        return Ok(None);
    }

    // A live writer may have moved on between the readings, and then the header has changed.
    let is_settled = FileHeader::of_study(db_path)? == Some(header);
    Ok(is_settled.then_some(path))
}

/// Whether another process holds one of SQLite's locks on the file. A connection in WAL mode holds
/// one for as long as it is open.
fn is_locked(path: &Path) -> bool {
    /// The end of the byte range that SQLite locks. tracker's own writer locks a byte after it.
    const END_OF_SQLITES_BYTES: u64 = 0x4000_0000 + 512;

    let probe = Flock {
        length: END_OF_SQLITES_BYTES,
        ..Flock::from(FlockType::WriteLock)
    };
    !locks_disabled()
        && File::open(path).is_ok_and(|file| matches!(fcntl_getlk(file, &probe), Ok(Some(_))))
}

fn read_at<const LENGTH: usize>(file: &File, at: u64) -> Option<[u8; LENGTH]> {
    let mut bytes = [0; LENGTH];
    file.read_exact_at(&mut bytes, at).ok()?;
    Some(bytes)
}

/// Returns whether a write-ahead log belongs to the file with this header: the file must be in the log's first state
/// or in a later one. Returns `None` if the log is missing or has no evidence.
fn wal_continues(path: &Path, header: &FileHeader) -> Option<bool> {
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
    if !header.is_in_wal_mode() || header.page_size() != page_size {
        return Some(false);
    }
    let first = headers.first()?;
    let passes_through = headers.iter().any(|later| later.stamp() == header.stamp());
    Some(passes_through || first.stamp().follows(header.stamp()))
}

/// Returns whether a rollback journal belongs to the file with this header: the file must be in the state that the
/// journal restores, or one transaction later. Returns `None` if the journal has no evidence.
fn rollback_undoes(path: &Path, header: &FileHeader) -> Option<bool> {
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
    let is_one_on = header.stamp().follows(before.stamp()) || header.changes_since(&before) == 1;
    Some(header.stamp() == before.stamp() || is_one_on)
}
