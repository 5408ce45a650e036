//! The scheduling model: instances, schedules, scenarios, timetables and objectives.

mod evaluation;
pub mod generator;
mod instance;
mod numbers;
mod scenario;
mod schedule;
mod stop;
mod streams;

pub use evaluation::due_cost::DueCost;
pub use evaluation::evaluator::{Clocks, Evaluation, Evaluator};
pub use evaluation::objective::Objective;
#[cfg(any(test, feature = "testing"))]
pub use evaluation::plain;
pub use evaluation::timetable::{TimedStep, Timetable};
pub use instance::data::MAX_STEPS;
pub use instance::data::{
    InstanceData, JobData, MAX_MACHINES, MachineTime, check_size, setup_count,
};
pub use instance::general::{Instance, longest_work};
pub use instance::job::{Field, Job, MAX_MAGNITUDE, NominalJob};
pub use instance::json::{JsonChoice, JsonNumber};
pub use instance::named::{DesignCell, NamedInstance, Traits};
pub use instance::routing::Operation;
pub use instance::shop::Shop;
pub use instance::single_machine::{MAX_JOBS, MAX_TICKS, SingleMachine};
pub use instance::workplace::{SetupRule, Workplace};
pub use numbers::decimal::Decimal;
pub use numbers::scales::Scales;
pub use numbers::time_value::TimeValue;
pub use numbers::units::{Cost, Scale, Time, gcd};
pub use numbers::within::{Within, within};
pub use scenario::block::{Block, Conditions};
pub use scenario::outages::{Outage, Outages};
pub use scenario::times::{Execution, NEVER, Scenario};
pub use schedule::numbered::StepNumber;
pub use schedule::orders::{Schedule, step_name};
pub use schedule::sequence::Sequence;
pub use schedule::starts::StartTime;
pub use stop::{Halt, Stop};
pub use streams::{Random, Stream};
