//! Storage of a study in its SQLite file. Only this module uses sqlx, behind a synchronous interface.

mod file;
mod handle;
mod rows;
mod sheet_query;
pub(crate) mod sqlite;
#[cfg(test)]
mod tests;

pub(crate) use file::filesystem::{beside, resolve};
pub(crate) use file::lock::{Wait, announcement_of, writer_of};
pub(crate) use file::observing::{NeedsCopy, ReadOnlyStudy};
pub(crate) use handle::Store;
pub(crate) use rows::draws::{DrawBlock, Perturbation};
pub(crate) use rows::files::KeptFile;
pub(crate) use rows::inputs::{InstanceSummary, StoredInstance};
pub(crate) use rows::one_run::RunQuery;
pub(crate) use rows::pending::{Failures, Pending, RunCounts};
pub(crate) use rows::provenance::{GitState, Provenance};
pub(crate) use rows::query::{Rows, Value};
pub(crate) use rows::runs::{Outcome, Run, Success};
pub(crate) use rows::scores::{Score, ScoreKind};
pub(crate) use rows::status::Status;
pub(crate) use rows::tunings::{StoredTuning, Trial, TrialKey, TuningTerms};
pub(crate) use sheet_query::SheetQueries;
pub(crate) use sqlite::explain::explain;
