//! Dates and times of day, as people write them.

mod clock;
mod start;
mod tokens;
mod written;

pub(crate) use clock::time_of_day;
pub(crate) use start::{Downtime, Start};
pub(crate) use written::{DateOrder, EARLIEST_YEAR, Written};
