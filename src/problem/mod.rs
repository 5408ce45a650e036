//! Scheduling on one machine: jobs, exact time, sequences and their cost.

mod decimal;
pub(crate) mod generator;
mod instance;
mod job;
mod named;
mod objective;
mod plan;
mod releases;
mod scales;
mod sequence;
mod stop;
mod streams;
mod units;
mod within;

pub(crate) use decimal::Decimal;
pub(crate) use instance::{Instance, MAX_JOBS};
pub(crate) use job::{Field, Job, MAX_MAGNITUDE, NominalJob};
pub(crate) use named::{DesignCell, NamedInstance, Traits};
pub(crate) use objective::Objective;
pub(crate) use plan::Plan;
pub(crate) use releases::Releases;
pub(crate) use scales::Scales;
pub(crate) use sequence::Sequence;
pub(crate) use stop::{Halt, Stop};
pub(crate) use streams::{Random, Stream};
pub(crate) use units::{Cost, Scale, Time, gcd};
pub(crate) use within::Within;
