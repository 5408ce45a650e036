//! Dispatching rules. Ties go to the least job, and then to the least machine.

mod dispatch;
pub(super) mod priority;
pub mod sorting;

pub use super::kind::Rule;
pub use dispatch::{schedule, sort_or_dispatch};
pub use priority::AtcSettings;
