//! The paper's model, under which a sequence's cost has a mean and a variance in closed form.

pub(crate) mod covariance;
mod laguerre;
pub(crate) mod linear;
pub(crate) mod model;
pub(crate) mod moments;
mod poisson;
mod quadrature;
pub(crate) mod stand_in;
mod tardiness;
