//! One planner's job list: an order for it, and how that order compares with the obvious ones.

mod planner;
mod spread;

pub(crate) use planner::{Assessment, Schedule, schedule};
pub(crate) use spread::Spread;
