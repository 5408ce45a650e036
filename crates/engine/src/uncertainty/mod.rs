//! Random durations: the noises that draw them, and the moments of a sequence's cost.

mod erlang;
mod gamma;
mod noise;
mod simulation;
mod upper_tail;

pub use erlang::covariance::Covariances;
pub use erlang::linear::linear_moments;
pub use erlang::model::{Erlang, ErlangJob, NEGLIGIBLE, Placed};
pub use erlang::moments::Moments;
pub use erlang::surrogate::Surrogate;
pub use noise::breakdowns::Reach;
pub use noise::definition::Definition;
pub use noise::disruptions::{Breakdowns, Disruptions, Varied};
pub use noise::distribution::{BIASES, Distribution, GivenDraws, Variation};
pub use noise::family::Family;
pub use noise::history::{FEWEST_IN_GROUP, History, MAX_RATIO, MAX_RECORDS, PastRecord, Pool};
pub use noise::sampler::{Sampler, Stretch};
pub use simulation::Simulated;
pub use simulation::{PROMISE, Simulation};
