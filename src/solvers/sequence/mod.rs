//! Searches on one order of the jobs that serve both due-date objectives.

pub(crate) mod hindsight;
pub(crate) mod record;
pub(crate) mod releases;
pub(crate) mod scenarios;
pub(crate) mod tabu;
