//! Running a schedule in a scenario, and what that costs.

pub(crate) mod due_cost;
