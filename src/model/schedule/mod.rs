//! Schedules: the order of the work on each machine, without times.

pub(crate) mod sequence;
