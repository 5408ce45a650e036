//! From a study file and flags to a stored plan with its instances and draws, and back to a file.

mod batch;
mod best_known;
mod bounds;
mod census;
mod design;
mod export;
mod file;
mod generate;
mod grid;
mod grow;
mod grow_sets;
mod limits;
mod noises;
mod removal;
mod request;
mod rereading;
mod sets;
mod solvers;
mod wording;

pub(crate) use export::{Data, export};
pub(crate) use generate::prepare;
pub(crate) use limits::{Draws, PerCell, Repeats, Seed, Size};
pub(crate) use removal::Removal;
pub(crate) use request::{Flags, Request};
pub(crate) use rereading::keep_earlier_readings;
