//! `robust` for the late weight: minimises the risk-adjusted cost, and proves a lower bound on the expected cost.

mod additive;
mod descent;
mod exact;
mod penalty;
mod polish;
mod solve;
#[cfg(test)]
mod tests;

pub use solve::solve;
