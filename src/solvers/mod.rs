//! The algorithms that turn an instance into a sequence.

mod algorithm;
mod blend;
mod effort;
pub(crate) mod late_weight;
pub(crate) mod reference;
mod rules;
pub(crate) mod sequence;
pub(crate) mod solution;
pub(crate) mod tardiness;
#[cfg(test)]
mod tests;

pub(crate) use algorithm::{Algorithm, Kind};
pub(crate) use blend::Blend;
pub(crate) use effort::{Effort, ExactSettings, RobustSettings};
pub(crate) use solution::{Improvement, SequenceContext, SequenceSolution};
