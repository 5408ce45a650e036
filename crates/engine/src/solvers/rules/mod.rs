//! Dispatching rules. Ties go to the lowest job number, and then to the lowest machine number.

mod dispatch;
pub(super) mod priority;
pub mod sorting;

pub use super::kind::Rule;
pub use dispatch::{schedule, sort_or_dispatch};
pub use priority::AtcSettings;
