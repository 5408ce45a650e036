//! The public API. Its types wrap those of the model, so that the model can change beneath them.

pub(crate) mod error;
pub(crate) mod instance;
pub(crate) mod noise;
#[cfg(feature = "benchmarks")]
pub mod peers;
pub(crate) mod scenario;
pub(crate) mod schedule;
pub(crate) mod solver;
