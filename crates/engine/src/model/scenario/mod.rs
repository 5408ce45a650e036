//! Scenarios: what really happens while a schedule runs.

pub mod block;
pub mod outages;
pub mod times;
