//! The algorithms that turn an instance into a sequence.

mod algorithm;
mod blend;
pub(crate) mod bound;
pub(crate) mod command;
pub(crate) mod late_weight;
mod lattice;
mod record;
pub(crate) mod reference;
mod scenarios;
mod solution;
pub(crate) mod tabu;

pub(crate) use algorithm::{Algorithm, Kind};
pub(crate) use blend::Blend;
pub(crate) use solution::{Context, Improvement, Solution};
