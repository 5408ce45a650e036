//! Users' own solvers: a program that reads one instance on stdin and prints a sequence.
//!
//! The runner's side is `launcher`. Each program is started by a `supervisor`, a second tracker
//! process that adopts all its descendants and outlives even a killed runner long enough to end them.

mod descendants;
mod events;
mod launcher;
mod messages;
mod pipes;
mod process;
mod reply;
mod request;
mod settings;
mod startup;
mod supervisor;

pub(crate) use launcher::{Failure, Fault, Launcher};
pub(crate) use messages::SUPERVISOR_COMMAND;
pub(crate) use request::Call;
pub(crate) use settings::CommandSettings;
pub(crate) use supervisor::supervise;
