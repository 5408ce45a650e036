//! Scheduling on one machine: jobs, exact time, sequences and their cost.

pub(crate) mod generator;
mod job;
mod named;
mod numbers;
mod objective;
mod plan;
mod releases;
mod sequence;
mod single_machine;
mod stop;
mod streams;

pub(crate) use job::{Field, Job, MAX_MAGNITUDE, NominalJob};
pub(crate) use named::{DesignCell, NamedInstance, Traits};
pub(crate) use numbers::decimal::Decimal;
pub(crate) use numbers::scales::Scales;
pub(crate) use numbers::units::{Cost, Scale, Time, gcd};
pub(crate) use numbers::within::Within;
pub(crate) use objective::Objective;
pub(crate) use plan::Plan;
pub(crate) use releases::Releases;
pub(crate) use sequence::Sequence;
pub(crate) use single_machine::{MAX_JOBS, SingleMachine};
pub(crate) use stop::{Halt, Stop};
pub(crate) use streams::{Random, Stream};
