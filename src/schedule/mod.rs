//! One planner's job list: an order for each machine, how that plan compares with the obvious ones,
//! and whether the chances that it states come true.

pub(crate) mod backtest;
mod machine;
mod outcome;
mod planner;
mod spread;
mod tidy;

pub(crate) use outcome::{Assessment, Schedule};
pub(crate) use planner::schedule;
pub(crate) use spread::{Spread, Stated};
