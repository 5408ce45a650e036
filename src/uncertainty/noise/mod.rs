//! The distributions that real durations are drawn from.

mod copula;
pub(crate) mod definition;
pub(crate) mod distribution;
mod factor;
pub(crate) mod family;
mod gamma_quantiles;
pub(crate) mod history;
pub(crate) mod sampler;
#[cfg(test)]
mod tests;
