//! The paper's tabu search, for any neighbourhood of swaps.

mod list;
pub(crate) mod search;
mod settings;

pub(crate) use list::TabuList;
pub(crate) use search::{Move, Neighbourhood, search};
pub(crate) use settings::{Count, TabuRule, TabuSettings};
