//! Schedules: the order of the work on each machine, without times.

pub(crate) mod numbered;
pub(crate) mod orders;
pub(crate) mod precedence;
pub(crate) mod sequence;
pub(crate) mod starts;
