//! The solvers for the total weighted tardiness on one machine.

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
