//! Tests, intervals and ranks, on plain numbers.

pub(crate) mod friedman;
pub(crate) mod pairs;
