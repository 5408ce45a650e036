//! Running a study's pending work on worker threads, and storing the results from one thread.

pub(crate) mod activity;
pub(super) mod assignment;
mod batches;
mod coordinator;
pub(super) mod cores;
pub(super) mod declared;
mod feeder;
pub(crate) mod folders;
pub(crate) mod log;
pub(super) mod meter;
mod progress;
pub(super) mod provenance;
mod scoring;
pub(crate) mod sentinel;
mod solving;
pub(crate) mod verify;
pub(crate) mod versions;
mod workers;
pub(super) mod writer;

pub(crate) use assignment::Assignment;
pub(crate) use coordinator::{RunOptions, run};
pub(crate) use solving::Bench;
