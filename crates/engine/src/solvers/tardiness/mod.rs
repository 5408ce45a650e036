//! The solvers that are particular to the weighted tardiness.

pub mod ad;
pub mod ap;
pub mod best;
mod curves;
mod dynasearch;
pub mod exact;
mod placement;
#[cfg(any(test, feature = "testing"))]
pub mod plain;
pub mod robust;
#[cfg(test)]
mod tests;
mod timetable;
