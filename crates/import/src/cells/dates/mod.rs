//! Dates and times of day, as people write them.

mod clock;
mod start;
mod tokens;
mod written;

pub use clock::time_of_day;
pub use start::{Downtime, Start};
pub use written::{DateOrder, EARLIEST_YEAR, Written};
