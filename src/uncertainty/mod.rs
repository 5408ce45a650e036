//! Random durations: the noises that draw them, and the moments of a sequence's cost.

mod erlang;
mod gamma;
mod noise;
mod simulation;
mod upper_tail;

pub(crate) use erlang::covariance::Covariances;
pub(crate) use erlang::linear::linear_moments;
pub(crate) use erlang::model::{Erlang, NEGLIGIBLE, Placed};
pub(crate) use erlang::moments::Moments;
pub(crate) use erlang::stand_in::StandIn;
pub(crate) use noise::breakdowns::Reach;
pub(crate) use noise::definition::Definition;
pub(crate) use noise::disruptions::{Breakdowns, Disruptions, Varied};
pub(crate) use noise::distribution::{BIASES, Distribution, GivenDraws, Variation};
pub(crate) use noise::family::Family;
pub(crate) use noise::history::{
    FEWEST_IN_GROUP, History, MAX_RATIO, MAX_RECORDS, PastRecord, Pool,
};
pub(crate) use noise::sampler::{Sampler, Stretch};
#[cfg(test)]
pub(crate) use simulation::Simulated;
pub(crate) use simulation::{PROMISE, Simulation};
