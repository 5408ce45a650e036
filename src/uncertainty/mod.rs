//! Random durations: the noises that draw them, and the moments of a sequence's cost under the Erlang model.

mod covariance;
mod erlang;
mod gamma;
mod laguerre;
mod noise;
mod poisson;
mod simulation;

pub(crate) use covariance::Covariances;
pub(crate) use erlang::{Erlang, Uncertain};
pub(crate) use noise::{Distribution, Family, Sampler};
pub(crate) use simulation::{Simulated, simulate};
