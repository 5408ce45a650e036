//! The solvers that are particular to the weighted number of late jobs.

pub(crate) mod ad;
pub(crate) mod ap;
mod blended_cost;
pub(crate) mod bound;
pub(crate) mod dp;
mod expected_cost;
mod lattice;
#[cfg(any(test, feature = "benchmarks"))]
#[allow(clippy::unwrap_used, reason = "only tests and benchmarks run it")]
pub(crate) mod plain;
pub(crate) mod robust;
mod selection;
#[cfg(test)]
mod tests;
mod variances;
