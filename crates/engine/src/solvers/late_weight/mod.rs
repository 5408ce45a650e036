//! The solvers for the weighted number of late jobs on one machine.

pub mod ad;
pub mod ap;
mod blended_cost;
pub mod bound;
pub mod dp;
mod lattice;
#[cfg(any(test, feature = "testing"))]
#[allow(clippy::unwrap_used, reason = "only tests and benchmarks run it")]
pub mod plain;
pub mod robust;
mod selection;
#[cfg(test)]
mod tests;
mod variances;
