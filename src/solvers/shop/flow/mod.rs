//! The makespan of a flow shop with no release dates, set-ups or outages.

pub(super) mod greedy;
mod lanes;
pub(super) mod line;
