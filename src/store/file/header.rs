//! The 100-byte header of a SQLite file, read directly so that SQLite does not touch the file.
//!
//! Closing a file drops all of this process's POSIX locks on it, including SQLite's. So nothing here may be called
//! while a connection to the file is open.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::stamp::{APPLICATION_ID, Stamp};

/// The first bytes of every SQLite file. This and the offsets below are from SQLite's "Database File Format".
const MAGIC: &[u8] = b"SQLite format 3\0";
const PAGE_SIZE_AT: usize = 16;
const WRITE_VERSION_AT: usize = 18;
const CHANGE_COUNTER_AT: usize = 24;
const PAGE_COUNT_AT: usize = 28;
const USER_VERSION_AT: usize = 60;
const APPLICATION_ID_AT: usize = 68;
const WAL_VERSION: u8 = 2;

/// The error for a file that is not a tracker study.
#[derive(Debug)]
pub(crate) struct NotAStudy {
    pub path: PathBuf,
    /// What the file is, as in "another program's database".
    pub kind: &'static str,
}

impl fmt::Display for NotAStudy {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "{} is {}, not a tracker study, and was left as it is; choose another file with --db",
            self.path.display(),
            self.kind
        )
    }
}

impl std::error::Error for NotAStudy {}

/// Reads the big-endian 32-bit integer at an offset.
pub(super) fn word(bytes: &[u8], at: usize) -> u32 {
    u32::from_be_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]])
}

#[derive(PartialEq, Eq)]
pub(super) struct FileHeader(pub [u8; Self::LENGTH]);

impl FileHeader {
    pub const LENGTH: usize = 100;

    /// Reads a file's header. Returns `None` if the file is missing or empty, and an error if it is not a SQLite
    /// database.
    pub fn of_study(path: &Path) -> Result<Option<Self>> {
        let name = path.display();
        let unreadable = || format!("cannot read {name}");
        let metadata = match fs::metadata(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            other => other.with_context(unreadable)?,
        };
        ensure!(
            metadata.is_file(),
            "{name} is not a file; name the study's file with --db"
        );

        let start = read_start(path).with_context(unreadable)?;
        if start.is_empty() {
            return Ok(None);
        }
        let is_database = start.iter().zip(MAGIC).all(|(found, magic)| found == magic);
        ensure!(
            is_database,
            NotAStudy {
                path: path.to_owned(),
                kind: "not a SQLite database",
            }
        );

        let length = start.len() as u64;
        let bytes = start
            .try_into()
            .map_err(|_| truncated(path, length, Self::LENGTH as u64))?;
        Ok(Some(Self(bytes)))
    }

    pub fn page_size(&self) -> u64 {
        // The two bytes hold 1 for 65,536.
        match u16::from_be_bytes([self.0[PAGE_SIZE_AT], self.0[PAGE_SIZE_AT + 1]]) {
            1 => 1 << 16,
            size => size.into(),
        }
    }

    pub fn file_length(&self) -> u64 {
        self.page_size() * u64::from(word(&self.0, PAGE_COUNT_AT))
    }

    pub fn is_in_wal_mode(&self) -> bool {
        self.0[WRITE_VERSION_AT] == WAL_VERSION
    }

    /// Returns whether the header has tracker's application id. A study that was restored from a dump lacks it.
    pub fn has_application_id(&self) -> bool {
        word(&self.0, APPLICATION_ID_AT) == APPLICATION_ID
    }

    /// Returns how far SQLite's file change counter has advanced since the `earlier` header.
    pub fn changes_since(&self, earlier: &Self) -> u32 {
        word(&self.0, CHANGE_COUNTER_AT).wrapping_sub(word(&earlier.0, CHANGE_COUNTER_AT))
    }

    pub fn stamp(&self) -> Stamp {
        Stamp::from_user_version(word(&self.0, USER_VERSION_AT) as i32)
    }
}

fn read_start(path: &Path) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    File::open(path)?
        .take(FileHeader::LENGTH as u64)
        .read_to_end(&mut start)?;
    Ok(start)
}

pub(crate) fn truncated(path: &Path, length: u64, expected: u64) -> anyhow::Error {
    anyhow::anyhow!(
        "{} is truncated: it has {length} of {expected} bytes; copy it again, or restore a backup",
        path.display()
    )
}
