//! One planner's job list: an order for each machine, how that plan compares with the obvious ones,
//! and whether the chances that it states come true.

mod assessor;
pub(crate) mod backtest;
mod by_machine;
mod machine;
mod method;
mod outcome;
pub(crate) mod output;
pub(crate) mod page;
mod previous;
mod spare_jobs;
mod spread;
mod task;
mod whole_shop;

pub(crate) use backtest::page::calibration_page;
pub(crate) use method::schedule;
pub(crate) use outcome::{AssessedPlan, Assessment};
pub(crate) use page::work_sheet::schedule_page;
pub(crate) use spread::{Spread, StatedSpread};
pub(crate) use task::{PlanProgress, PlanningTask, Replanning};
