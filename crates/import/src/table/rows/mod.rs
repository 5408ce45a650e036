//! Finding the rows that are jobs.

pub mod appearance;
pub mod continued;
pub mod edited_order;
pub mod filters;
pub mod outline;
pub mod shape;
pub mod status;
pub mod totals;
