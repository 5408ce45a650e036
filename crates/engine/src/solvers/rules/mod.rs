//! Dispatching rules. Ties go to the least job, and then to the least machine.

mod dispatch;
mod priority;
pub mod sorting;

pub use dispatch::{schedule, sort_or_dispatch};
pub use priority::{AtcSettings, Rule};
