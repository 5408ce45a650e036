//! The algorithms that turn an instance into a sequence.

mod algorithm;
mod blend;
pub(crate) mod bound;
pub(crate) mod command;
mod effort;
pub(crate) mod late_weight;
mod lattice;
mod record;
pub(crate) mod reference;
pub(crate) mod releases;
pub(crate) mod rules;
mod scenarios;
mod solution;
pub(crate) mod tabu;
pub(crate) mod tardiness;
#[cfg(test)]
mod tests;

pub(crate) use algorithm::{Algorithm, Kind};
pub(crate) use blend::Blend;
pub(crate) use effort::{Effort, ExactSettings, RobustSettings};
pub(crate) use solution::{Context, Improvement, Solution};
