//! Searches on one order of the jobs that serve both due-date objectives.

pub mod hindsight;
pub mod incumbent;
pub mod releases;
pub mod scenarios;
pub mod tabu;
