//! The tabu search of Bożejko, Rajba and Wodecki, for any neighbourhood of swaps.

mod list;
pub mod search;
mod settings;

pub use list::TabuList;
pub use search::{Move, Neighbourhood, search};
pub use settings::{Count, TabuRule, TabuSettings};
