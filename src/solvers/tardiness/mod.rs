//! The solvers that are particular to the weighted tardiness.

pub(crate) mod ad;
pub(crate) mod ap;
pub(crate) mod best;
mod curves;
mod dynasearch;
pub(crate) mod exact;
mod placement;
#[cfg(any(test, feature = "benchmarks"))]
pub(crate) mod plain;
pub(crate) mod robust;
#[cfg(test)]
mod tests;
mod timetable;
