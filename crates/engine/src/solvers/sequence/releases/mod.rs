//! `robust` for one machine with release dates. The expected cost has no formula there, so it samples scenarios.

mod dispatch;
mod robust;
#[cfg(test)]
mod tests;

pub use robust::Robust;
