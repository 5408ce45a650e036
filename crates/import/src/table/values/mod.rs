//! Reading each role's values, and checking them against each other.

pub mod carried;
pub mod cross_checks;
pub mod dates;
pub mod machines;
pub mod steps;
pub mod times;
pub mod weights;
