//! `robust`: the sequence of least W that a seeded search can find, with a bound on E.

mod additive;
mod descent;
mod exact;
mod penalty;
mod polish;
mod solve;
#[cfg(test)]
mod tests;

pub use solve::solve;
