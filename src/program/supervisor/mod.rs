//! The second tracker process, which starts a program, watches it and ends it.

mod descendants;
mod events;
mod memory;
mod monitor;
mod pipes;
mod scratch;
pub(crate) mod service;
mod spawn;
pub(crate) mod workspace;
