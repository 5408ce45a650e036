//! Dispatching rules. Ties go to the least job, and then to the least machine.

mod dispatch;
mod priority;
pub(crate) mod sorting;

pub(crate) use dispatch::{schedule, sort_or_dispatch};
pub(crate) use priority::{AtcSettings, Rule};
