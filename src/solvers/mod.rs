//! The algorithms that turn an instance into a schedule.

mod algorithm;
mod blend;
mod effort;
pub(crate) mod late_weight;
pub(crate) mod reference;
pub(crate) mod rules;
pub(crate) mod sequence;
pub(crate) mod shop;
pub(crate) mod solution;
mod support;
pub(crate) mod tardiness;
#[cfg(test)]
mod tests;

pub(crate) use algorithm::{Algorithm, Kind};
pub(crate) use blend::Blend;
pub(crate) use effort::{Effort, EffortSettings, RobustSettings};
pub(crate) use solution::{Context, Improvement, SequenceContext, SequenceSolution, Solution};
pub(crate) use support::Problem;
