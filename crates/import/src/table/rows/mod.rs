//! The second stage: finding the rows that are jobs.

pub mod appearance;
pub mod continued;
pub mod done_steps;
pub mod edited_order;
pub mod filters;
pub mod outline;
pub mod progress;
pub mod shape;
pub mod status;
pub mod totals;
