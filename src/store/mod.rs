//! The study's SQLite file. Only this module knows sqlx, and only it is async inside.

mod audit;
mod connection;
mod encoding;
mod explain;
mod file;
mod functions;
mod inputs;
mod insert;
mod lock;
mod merge;
mod migrations;
mod open;
mod pending;
mod plan;
mod provenance;
mod query;
mod runs;
mod scores;
mod split;
#[cfg(test)]
mod tests;

pub(crate) use connection::Store;
pub(crate) use explain::explain;
pub(crate) use file::{beside, resolve};
pub(crate) use inputs::{DrawBlock, Listed, Perturbation, StoredInstance};
pub(crate) use lock::{Wait, writer_of};
pub(crate) use merge::Merged;
pub(crate) use pending::{Failures, Pending, Tallies};
pub(crate) use provenance::{GitState, Provenance};
pub(crate) use query::{Rows, Value};
pub(crate) use runs::{Run, Success};
pub(crate) use scores::{Score, ScoreKind};
