//! Schedules: the order of the work on each machine, without times.

pub mod numbered;
pub mod orders;
pub mod precedence;
pub mod sequence;
pub mod starts;
