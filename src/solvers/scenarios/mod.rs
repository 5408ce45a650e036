//! Search on W as estimated from sampled scenarios, for what has no closed form.

mod estimate;
mod exhaustive;
mod search;
mod waiting;

pub(super) use estimate::Scenarios;
pub(super) use exhaustive::finalists;
pub(super) use search::search;
