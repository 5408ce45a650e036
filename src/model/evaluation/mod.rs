//! Running a schedule in a scenario, and what that costs.

pub(crate) mod due_cost;
pub(crate) mod evaluator;
pub(crate) mod objective;
#[cfg(any(test, feature = "benchmarks"))]
pub(crate) mod plain;
#[cfg(test)]
mod tests;
pub(crate) mod timetable;
