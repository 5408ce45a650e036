//! Local search on W as estimated from sampled scenarios, for noises with no closed form.

mod estimate;
mod search;

pub(super) use estimate::Scenarios;
pub(super) use search::search;
