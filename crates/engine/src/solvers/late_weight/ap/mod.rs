//! AP: the paper's tabu search on W, the blend of the cost's mean and standard deviation.

mod settings;
mod shifts;
mod swaps;

pub use settings::{ApSettings, Moves};
#[cfg(test)]
pub(super) use swaps::BlendedSwaps;
pub use swaps::solve;
