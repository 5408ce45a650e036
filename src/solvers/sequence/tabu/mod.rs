//! The paper's tabu search, for any neighbourhood of swaps.

mod list;
pub(crate) mod search;
mod settings;

pub(crate) use list::TabuList;
pub(crate) use search::{Move, Neighbourhood, search};
#[cfg(test)]
pub(crate) use settings::Count;
#[cfg(any(test, feature = "benchmarks"))]
pub(crate) use settings::TabuRule;
pub(crate) use settings::TabuSettings;
