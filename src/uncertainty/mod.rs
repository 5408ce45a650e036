//! Random durations: the noises that draw them, and the moments of a sequence's cost.

mod covariance;
mod erlang;
mod gamma;
mod laguerre;
mod moments;
mod noise;
mod poisson;
mod quadrature;
mod sampler;
mod simulation;
mod stand_in;
mod tardiness;

pub(crate) use covariance::Covariances;
pub(crate) use erlang::{Erlang, NEGLIGIBLE, Placed};
pub(crate) use noise::Distribution;
pub(crate) use sampler::{Family, Sampler};
pub(crate) use simulation::{Simulated, simulate};
