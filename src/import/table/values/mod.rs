//! The third stage: reading each role's values, and checking them against each other.

pub(crate) mod carried;
mod common_unit;
pub(crate) mod cross_checks;
mod date_order;
pub(crate) mod dates;
pub(crate) mod machines;
pub(crate) mod numeric_dates;
pub(crate) mod releases;
pub(crate) mod step_doubts;
pub(crate) mod steps;
pub(crate) mod time_column;
pub(crate) mod times;
pub(crate) mod weights;
