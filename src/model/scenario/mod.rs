//! Scenarios: what really happens while a schedule runs.

pub(crate) mod block;
pub(crate) mod outages;
pub(crate) mod times;
