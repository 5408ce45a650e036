//! The study's SQLite file. Only this module knows sqlx, and only it is async inside.

mod additions;
mod audit;
mod authoriser;
mod checkpoint;
mod connection;
mod encoding;
mod explain;
mod filesystem;
mod functions;
mod handle;
mod header;
mod inputs;
mod insert;
mod journal;
mod journal_mode;
mod late_jobs;
mod lock;
mod merge;
mod migrations;
mod noises;
mod one_run;
mod open;
mod part;
mod pending;
mod plan;
mod provenance;
mod query;
mod reading;
mod removal;
mod runs;
mod schema;
mod scores;
mod split;
mod sql_text;
mod stamp;
mod status;
mod tables;
#[cfg(test)]
mod tests;
mod upgrade;
mod watch;
mod writing;

pub(crate) use explain::explain;
pub(crate) use filesystem::{beside, resolve};
pub(crate) use handle::Store;
pub(crate) use inputs::{DrawBlock, Listed, Perturbation, StoredInstance};
pub(crate) use lock::{Wait, writer_of};

pub(crate) use one_run::RunQuery;
pub(crate) use pending::{Failures, Pending, Tallies};
pub(crate) use provenance::{GitState, Provenance};
pub(crate) use query::{Rows, Value};
pub(crate) use runs::{Outcome, Run, Success};
pub(crate) use scores::{Score, ScoreKind};
pub(crate) use status::Status;
