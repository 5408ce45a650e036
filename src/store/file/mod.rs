//! The study's file: opening it, locking it, and managing its journals and upgrades.

pub(crate) mod change_detector;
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
mod writing;
