//! Running a schedule in a scenario, and computing its cost.

pub mod due_cost;
pub mod evaluator;
pub mod objective;
#[cfg(any(test, feature = "testing"))]
pub mod plain;
#[cfg(test)]
mod tests;
pub mod timetable;
