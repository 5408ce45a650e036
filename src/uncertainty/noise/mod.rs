//! The distributions that real durations, dates and outages are drawn from.

pub(crate) mod breakdowns;
mod copula;
pub(crate) mod definition;
pub(crate) mod disruptions;
pub(crate) mod distribution;
mod events;
mod factor;
pub(crate) mod family;
mod gamma_quantiles;
pub(crate) mod history;
pub(crate) mod sampler;
#[cfg(test)]
mod tests;
