//! The Erlang model of random durations, under which a sequence's cost has a closed-form mean and variance.

pub mod covariance;
mod laguerre;
pub mod linear;
pub mod model;
pub mod moments;
mod poisson;
mod quadrature;
pub mod surrogate;
mod tardiness;
