//! The wall clock, and the working time that passes on it. There are no time zones.

mod closed;
mod hours;
#[cfg(test)]
mod tests;
mod wall;
mod working;

pub(crate) use closed::Closed;
pub(crate) use hours::Hours;
pub(crate) use wall::{DAY, HOUR, MINUTE, Moment, WallTime};
pub(crate) use working::{Calendar, WorkingTime};
