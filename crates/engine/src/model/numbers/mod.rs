//! Exact numbers: decimals as users write them, and the whole ticks that an instance holds.

pub mod decimal;
pub mod scales;
pub mod time_value;
pub mod units;
pub mod within;
