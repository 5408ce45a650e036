//! A stamp in the file's header that ties a journal to one state of the file.
//!
//! SQLite applies whatever journal lies beside a file, even after a backup has replaced the file, which corrupts it.
//! So each of tracker's transactions stores a new random number and the previous one in `PRAGMA user_version`.

use std::hash::{BuildHasher, RandomState};

use anyhow::Result;

use crate::store::sqlite::connection::Connection;

/// The SQLite application id that identifies a study from its header alone. The first migration sets it.
pub(super) const APPLICATION_ID: u32 = u32::from_be_bytes(*b"STBT");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stamp {
    previous: u16,
    /// The random number of the latest transaction. It is zero in a file that was never stamped, as in format 1.
    current: u16,
}

impl Stamp {
    pub fn from_user_version(value: i32) -> Self {
        Self {
            previous: (value >> u16::BITS) as u16,
            current: value as u16,
        }
    }

    pub fn user_version(self) -> i32 {
        i32::from(self.previous) << u16::BITS | i32::from(self.current)
    }

    pub fn next(self) -> Self {
        // The standard library seeds each of these anew, from the system.
        let random = RandomState::new().hash_one(self.current) as u16;
        Self {
            previous: self.current,
            current: random.max(1),
        }
    }

    /// Whether one transaction could have led from `earlier` to this.
    pub fn follows(self, earlier: Self) -> bool {
        self.previous == earlier.current
    }
}

/// Opens a writing transaction and stamps it.
///
/// It takes the exclusive lock at once. Under a rollback journal, a commit that had to wait for that
/// lock would keep new readers out for as long as it waited.
pub(crate) fn begin_stamped(sql: &mut Connection) -> Result<()> {
    sql.wait_to_run("BEGIN EXCLUSIVE")?;
    let stamp = Stamp::from_user_version(sql.value(sqlx::query("PRAGMA user_version"))?);
    sql.script(&format!(
        "PRAGMA user_version = {}",
        stamp.next().user_version()
    ))
}

/// Sets tracker's application id again if it is missing, as after a dump and restore. A user's own id is kept.
pub(crate) fn restore_application_id(sql: &mut Connection) -> Result<()> {
    if sql.value::<i64>(sqlx::query("PRAGMA main.application_id"))? == 0 {
        sql.script(&format!("PRAGMA main.application_id = {APPLICATION_ID}"))?;
    }
    Ok(())
}
