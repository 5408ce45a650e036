//! The queries that read and write a study's definition, inputs and results.

mod audit;
mod definition;
pub(super) mod draws;
pub(super) mod files;
pub(crate) mod inputs;
mod merge;
mod noises;
pub(crate) mod one_run;
mod part;
pub(crate) mod pending;
pub(crate) mod provenance;
pub(crate) mod query;
mod removal;
pub(crate) mod runs;
pub(crate) mod scores;
mod shops;
mod split;
pub(crate) mod status;
pub(super) mod summing;
mod sums;
pub(crate) mod tables;
pub(super) mod tunings;
