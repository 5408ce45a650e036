//! The second stage: finding the rows that are jobs.

pub(crate) mod appearance;
pub(crate) mod continued;
pub(crate) mod done_steps;
pub(crate) mod edited_order;
pub(crate) mod filters;
pub(crate) mod outline;
pub(crate) mod progress;
pub(crate) mod shape;
pub(crate) mod status;
pub(crate) mod totals;
