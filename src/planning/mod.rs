//! One planner's job list: an order for each machine, how that plan compares with the obvious ones,
//! and whether the chances that it states come true.

pub(crate) mod backtest;
mod machine;
mod outcome;
pub(crate) mod output;
pub(crate) mod page;
mod planner;
mod routed;
mod spare_jobs;
mod spread;

pub(crate) use backtest::page::calibration_page;
pub(crate) use outcome::{AssessedPlan, Assessment};
pub(crate) use page::work_sheet::schedule_page;
pub(crate) use planner::schedule;
pub(crate) use routed::RoutedPlan;
pub(crate) use spread::{Spread, StatedSpread};
