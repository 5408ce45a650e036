//! Search on W as estimated from sampled scenarios, for what has no closed form.

mod estimate;
mod exhaustive;
mod lanes;
mod search;
mod waiting;

pub(crate) use estimate::{ScenarioEstimate, unit_free_releases};
pub(crate) use exhaustive::finalists;
pub(crate) use search::search;
