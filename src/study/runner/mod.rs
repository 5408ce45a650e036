//! Running a study's pending work on worker threads, and storing the results from one thread.

mod batches;
pub(super) mod driver;
pub(crate) mod folders;
pub(crate) mod log;
mod pending_work;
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
pub(super) mod writer;

pub(crate) use pending_work::{RunOptions, run};
pub(crate) use run_spec::RunSpec;
pub(crate) use solving::SolverRunner;
