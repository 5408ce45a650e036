//! The distributions that real durations, dates and outages are drawn from.

pub mod breakdowns;
mod copula;
pub mod definition;
pub mod disruptions;
pub mod distribution;
mod events;
mod factor;
pub mod family;
mod gamma_quantiles;
pub mod history;
pub mod sampler;
#[cfg(test)]
mod tests;
