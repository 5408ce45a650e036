//! Exact numbers: decimals as users write them, and the whole ticks that an instance holds.

pub(crate) mod decimal;
pub(crate) mod scales;
pub(crate) mod time_value;
pub(crate) mod units;
pub(crate) mod within;
