//! One planner's job list: an order for it, how that order compares with the obvious ones, and
//! whether the chances that it states come true.

pub(crate) mod backtest;
mod planner;
mod spread;

pub(crate) use planner::{Assessment, Schedule, schedule};
pub(crate) use spread::{Spread, Stated};
