//! Recomputing what a study holds. It never starts a command.

mod audit;
mod draws;
mod runs;
mod sample;
mod walk;

pub(crate) use sample::Coverage;
pub(crate) use walk::verify;
