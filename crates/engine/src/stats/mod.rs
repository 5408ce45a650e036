//! Statistical tests and confidence intervals, independent of the scheduling model.

pub mod friedman;
pub mod holm;
pub mod interval;
pub mod signed_rank;
