//! The wall clock, and the working time that passes on it. There are no time zones.

mod closed;
mod hours;
mod machine;
#[cfg(test)]
mod tests;
mod wall;
mod working;

pub(crate) use closed::Closed;
pub(crate) use hours::Hours;
pub(crate) use machine::MachineHours;
pub(crate) use wall::{DAY, HOUR, MINUTE, Moment, WallTime};
pub(crate) use working::{Calendar, WorkingTime};
