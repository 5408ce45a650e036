//! Running a study's pending work on worker threads, and storing the results from one thread.

pub(crate) mod activity;
mod batches;
mod coordinator;
pub(super) mod cores;
pub(crate) mod folders;
pub(crate) mod log;
mod progress;
pub(super) mod progress_display;
pub(super) mod provenance;
pub(super) mod run_spec;
mod scoring;
mod solving;
mod task_source;
pub(crate) mod verify;
pub(super) mod version_files;
pub(crate) mod version_guard;
pub(crate) mod versions;
mod workers;
pub(super) mod writer;

pub(crate) use coordinator::{RunOptions, run};
pub(crate) use run_spec::RunSpec;
pub(crate) use solving::SolverRunner;
