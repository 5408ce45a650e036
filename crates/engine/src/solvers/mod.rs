//! The algorithms that turn an instance into a schedule.

mod algorithm;
mod blend;
mod effort;
mod kind;
pub mod late_weight;
pub mod reference;
pub mod rules;
pub mod sequence;
pub mod shop;
pub mod solution;
mod support;
pub mod tardiness;
#[cfg(test)]
mod tests;

pub use blend::Blend;
pub use effort::{Effort, EffortSettings, RobustSettings};
pub use kind::{Algorithm, Kind};
pub use solution::{Context, Improvement, SequenceContext, SequenceSolution, Solution};
pub use support::Problem;
