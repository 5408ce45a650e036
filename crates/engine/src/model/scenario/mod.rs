//! Scenarios: the realised durations, dates and outages under which a schedule runs.

pub mod block;
pub mod outages;
pub mod times;
