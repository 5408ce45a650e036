//! Verifying a study by computing its stored results again. It never starts a user's program.

mod audit;
mod draws;
mod runs;
mod sample;
mod walk;

pub(crate) use sample::Coverage;
pub(crate) use walk::verify;
