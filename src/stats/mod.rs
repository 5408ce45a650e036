//! Tests, intervals and ranks, on plain numbers.

pub(crate) mod friedman;
pub(crate) mod holm;
pub(crate) mod interval;
pub(crate) mod signed_rank;
