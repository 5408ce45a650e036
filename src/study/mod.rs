//! Everything that is done to a study: defining and growing it, running, tuning and verifying it, and exporting
//! it.

mod activity;
pub(crate) mod cluster;
pub(crate) mod export;
mod growth;
mod instance_pages;
mod limits;
pub(crate) mod record;
mod removal;
mod request;
pub(crate) mod runner;
pub(crate) mod tuning;
pub(crate) mod versions;

pub(crate) use activity::StudyActivity;
pub(crate) use export::study_file::{Data, export, solver_block};
pub(crate) use growth::generate::prepare;
pub(crate) use growth::rereading::keep_earlier_readings;
pub(crate) use limits::{Draws, MachineCount, PerCell, Repeats, Seed, Size};
pub(crate) use removal::Removal;
pub(crate) use request::combined::{Flags, NewVersion, Request};
pub(crate) use request::keys::{noise_from_keys, solver_from_keys};
pub(crate) use request::solvers::SolverRequest;
