//! Searches over permutations of the jobs, which work for both the late weight and tardiness.

pub mod hindsight;
pub mod incumbent;
pub mod releases;
pub mod scenarios;
pub mod tabu;
