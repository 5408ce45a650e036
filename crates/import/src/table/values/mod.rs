//! The third stage: reading each role's values, and checking them against each other.

pub mod carried;
mod common_unit;
pub mod cross_checks;
mod date_order;
pub mod dates;
pub mod machines;
pub mod numeric_dates;
pub mod releases;
pub mod step_doubts;
pub mod steps;
pub mod time_column;
pub mod times;
pub mod weights;
