//! The paper's model, under which a sequence's cost has a mean and a variance in closed form.

pub mod covariance;
mod laguerre;
pub mod linear;
pub mod model;
pub mod moments;
mod poisson;
mod quadrature;
pub mod surrogate;
mod tardiness;
