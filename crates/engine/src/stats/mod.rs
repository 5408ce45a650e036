//! Tests, intervals and ranks, on plain numbers.

pub mod friedman;
pub mod holm;
pub mod interval;
pub mod signed_rank;
