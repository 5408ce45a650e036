//! Instances and brute force for unit tests and benchmarks.

mod one_machine;
pub(crate) mod shops;

pub(crate) use one_machine::*;
