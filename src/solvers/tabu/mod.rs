//! The paper's tabu search, for any neighbourhood of swaps.

mod list;
mod search;
mod settings;

pub(super) use list::TabuList;
pub(super) use search::{Move, Neighbourhood, search};
#[cfg(test)]
pub(super) use settings::Count;
#[cfg(test)]
pub(super) use settings::TabuRule;
pub(crate) use settings::TabuSettings;
