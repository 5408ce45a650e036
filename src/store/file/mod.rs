//! The file itself: opening it, its locks, its journals and its upgrades.

mod checkpoint;
pub(crate) mod filesystem;
pub(crate) mod header;
pub(crate) mod journal;
pub(crate) mod journal_mode;
pub(crate) mod lock;
pub(super) mod observing;
pub(crate) mod open;
mod reading;
mod sharing;
pub(crate) mod stamp;
pub(crate) mod upgrade;
pub(crate) mod watch;
mod writing;
