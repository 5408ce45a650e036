//! The paper's tabu search, for any neighbourhood of swaps.

mod list;
mod search;
mod settings;

pub(super) use list::TabuList;
pub(super) use search::{Move, Neighbourhood, search};
pub(crate) use settings::TabuSettings;
#[cfg(test)]
pub(crate) use settings::{Count, TabuRule};
