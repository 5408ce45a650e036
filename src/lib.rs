//! `tracker`: a database-backed experiment tracker for studies of schedule stability.
//!
//! The `tracker` command and the SQL views of its study files are described in the README and in
//! `docs/`. This library lets a Rust program read an [`Instance`], run a built-in [`Solver`], draw
//! [`Scenarios`] from a [`Noise`], and evaluate a [`Schedule`] in them. It gives the same results as
//! the command, and touches no study.
//!
//! ```
//! use stability_tracker::{Instance, Noise, Objective, Solver};
//!
//! let instance = Instance::parse("job,duration,weight,due\nA,4,3,5\nB,1,1,6\nC,6,7,10")?;
//! let schedule = Solver::named("dp")?.solve(&instance, Objective::Late, 1)?;
//! assert_eq!(schedule.cost(Objective::Late, &instance.nominal())?, 1.0);
//!
//! let noise = Noise::parse("distribution = 'lognormal'\ncv = 0.3")?;
//! let costs = schedule.costs(Objective::Late, &noise.draw(&instance, 1, 1000)?)?;
//! assert!(costs.iter().sum::<f64>() / 1000.0 > 1.0);
//! # Ok::<(), stability_tracker::Error>(())
//! ```

#![warn(
    missing_docs,
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::print_stdout,
    clippy::print_stderr
)]
#![cfg_attr(test, allow(clippy::unwrap_used))]

mod cli;
mod definition;
mod host;
mod library;
mod planner;
mod program;
mod report;
mod serve;
mod store;
mod study;

pub use cli::main;
pub use engine::model::Objective;
pub use library::error::Error;
pub use library::instance::Instance;
pub use library::noise::Noise;
#[cfg(feature = "benchmarks")]
#[doc(hidden)]
pub use library::peers;
pub use library::scenario::{Scenario, Scenarios};
pub use library::schedule::{Schedule, TimedStep, Timetable};
pub use library::solver::Solver;
