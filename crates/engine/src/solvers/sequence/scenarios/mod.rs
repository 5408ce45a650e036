//! Searches that estimate the risk-adjusted cost from sampled scenarios, where it has no closed form.

mod estimate;
mod exhaustive;
mod lanes;
mod search;
mod waiting;

pub use estimate::{ScenarioEstimate, unit_free_releases};
pub use exhaustive::finalists;
pub use search::search;
