//! Verifying a study by computing its stored results again. It never starts a user's program.

mod draws;
mod runs;
mod sample;
mod verifier;
mod whole_study;

pub(crate) use sample::Coverage;
pub(crate) use whole_study::verify;
