//! The wall clock, and the working time that passes on it. There are no time zones.

mod closed;
mod hours;
mod machine;
#[cfg(test)]
mod tests;
mod wall;
mod working;

pub use closed::Closed;
pub use hours::Hours;
pub use machine::MachineHours;
pub use wall::{DAY, HOUR, MINUTE, Moment, WallTime};
pub use working::{Calendar, WorkingTime};
