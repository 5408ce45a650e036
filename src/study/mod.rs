//! From a study file and flags to a stored plan with its instances and draws, and back to a file.

mod export;
mod file;
mod generate;
mod grow;
mod limits;
mod request;
mod sets;
mod solvers;

pub(crate) use export::{Data, export};
pub(crate) use generate::prepare;
pub(crate) use limits::{Draws, PerCell, Seed, Size};
pub(crate) use request::{Flags, Request};
