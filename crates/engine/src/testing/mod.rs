//! Instances and brute force for unit tests and benchmarks.

mod one_machine;
pub mod shops;

pub use one_machine::*;
