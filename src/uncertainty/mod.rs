//! Random durations: the noises that draw them, and the moments of a sequence's cost.

mod copula;
mod covariance;
mod definition;
mod erlang;
mod factor;
mod family;
mod gamma;
mod gamma_quantiles;
mod history;
mod laguerre;
mod moments;
mod noise;
mod poisson;
mod quadrature;
mod sampler;
mod simulation;
mod stand_in;
mod tardiness;
#[cfg(test)]
mod tests;
mod upper_tail;

pub(crate) use covariance::Covariances;
pub(crate) use definition::Definition;
pub(crate) use erlang::{Erlang, NEGLIGIBLE, Placed};
pub(crate) use family::Family;
pub(crate) use history::{FEWEST_IN_GROUP, History, MAX_RATIO, MAX_RECORDS, PastRecord, Pool};
pub(crate) use moments::Moments;
pub(crate) use noise::{BIASES, Distribution, Variation};
pub(crate) use sampler::{Sampler, Stretch};
pub(crate) use simulation::{PROMISE, Simulated, Simulation, simulate};
pub(crate) use stand_in::StandIn;
