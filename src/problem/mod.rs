//! The scheduling problem 1 || Σ wⱼUⱼ: jobs, exact time, sequences and their cost.

mod decimal;
pub(crate) mod generator;
mod instance;
mod sequence;
mod stop;
mod streams;
mod units;

pub(crate) use decimal::Decimal;
pub(crate) use instance::{DesignCell, Field, Instance, Job, MAX_JOBS, NamedInstance, NominalJob};
pub(crate) use sequence::Sequence;
pub(crate) use stop::{Halt, Stop};
pub(crate) use streams::{Random, Stream};
pub(crate) use units::{Cost, Scale, Time, gcd};
