//! Exact numbers: decimals as users write them, and the fixed-point integers (ticks) that an instance stores.

pub mod decimal;
pub mod scales;
pub mod time_value;
pub mod units;
pub mod within;
