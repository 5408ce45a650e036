//! Scheduling on one machine: jobs, exact time, sequences and their cost.

mod evaluation;
pub(crate) mod generator;
mod instance;
mod numbers;
mod plan;
mod releases;
mod schedule;
mod stop;
mod streams;

pub(crate) use evaluation::due_cost::Objective;
pub(crate) use instance::job::{Field, Job, MAX_MAGNITUDE, NominalJob};
pub(crate) use instance::named::{DesignCell, NamedInstance, Traits};
pub(crate) use instance::single_machine::{MAX_JOBS, SingleMachine};
pub(crate) use numbers::decimal::Decimal;
pub(crate) use numbers::scales::Scales;
pub(crate) use numbers::units::{Cost, Scale, Time, gcd};
pub(crate) use numbers::within::Within;
pub(crate) use plan::Plan;
pub(crate) use releases::Releases;
pub(crate) use schedule::sequence::Sequence;
pub(crate) use stop::{Halt, Stop};
pub(crate) use streams::{Random, Stream};
