//! The algorithms that turn an instance into a sequence.

mod algorithm;
pub(crate) mod bound;
pub(crate) mod command;
pub(crate) mod dp;
mod lattice;
mod objective;
#[cfg(test)]
pub(crate) mod plain;
pub(crate) mod reference;
pub(crate) mod robust;
mod solution;
pub(crate) mod tabu;
mod variances;

pub(crate) use algorithm::{Algorithm, Kind};
pub(crate) use objective::Blend;
pub(crate) use solution::{Context, Improvement, Solution};
