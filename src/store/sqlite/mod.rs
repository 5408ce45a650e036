//! A connection to SQLite, and how values and errors pass through it.

pub(crate) mod authoriser;
pub(crate) mod connection;
pub(crate) mod encoding;
pub(crate) mod explain;
mod functions;
mod insert;
mod waiting;
