//! AP: tabu search on a weighted sum of the late weight's mean and standard deviation (Bożejko, Rajba and Wodecki).

mod settings;
mod shifts;
mod swaps;

pub use settings::{ApSettings, Moves};
#[cfg(test)]
pub(super) use swaps::BlendedSwaps;
pub use swaps::solve;
