//! The one model of scheduling: an instance, a schedule, a scenario, a timetable and an objective.

mod evaluation;
pub(crate) mod generator;
mod instance;
mod numbers;
mod scenario;
mod schedule;
mod stop;
mod streams;

pub(crate) use evaluation::due_cost::DueCost;
pub(crate) use evaluation::evaluator::{Clocks, Evaluation, Evaluator};
pub use evaluation::objective::Objective;
#[cfg(any(test, feature = "benchmarks"))]
pub(crate) use evaluation::plain;
pub(crate) use evaluation::timetable::{TimedStep, Timetable};
pub(crate) use instance::data::MAX_STEPS;
pub(crate) use instance::data::{
    InstanceData, JobData, MAX_MACHINES, MachineTime, check_size, setup_count,
};
pub(crate) use instance::general::{Instance, longest_work};
pub(crate) use instance::job::{Field, Job, MAX_MAGNITUDE, NominalJob};
pub(crate) use instance::json::{JsonChoice, JsonNumber};
pub(crate) use instance::named::{DesignCell, NamedInstance, Traits};
pub(crate) use instance::routing::Operation;
pub(crate) use instance::shop::Shop;
pub(crate) use instance::single_machine::{MAX_JOBS, MAX_TICKS, SingleMachine};
pub(crate) use instance::workplace::{SetupRule, Workplace};
pub(crate) use numbers::decimal::Decimal;
pub(crate) use numbers::scales::Scales;
pub(crate) use numbers::time_value::TimeValue;
pub(crate) use numbers::units::{Cost, Scale, Time, gcd};
pub(crate) use numbers::within::Within;
pub(crate) use scenario::block::{Block, Conditions};
pub(crate) use scenario::outages::{Outage, Outages};
pub(crate) use scenario::times::{Execution, NEVER, Scenario};
pub(crate) use schedule::numbered::StepNumber;
pub(crate) use schedule::orders::{Schedule, step_name};
pub(crate) use schedule::sequence::Sequence;
pub(crate) use schedule::starts::StartTime;
pub(crate) use stop::{Halt, Stop};
pub(crate) use streams::{Random, Stream};
