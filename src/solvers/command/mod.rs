//! Users' own solvers: a program that is given one instance and prints a sequence.
//!
//! The runner's side is `launcher`. Each program is started by a `supervisor`, a second tracker
//! process that adopts all its descendants and outlives even a killed runner long enough to end them.

mod answer;
mod call;
mod descendants;
mod events;
mod launcher;
mod layout;
mod limits;
mod listener;
mod memory;
mod messages;
mod metric;
mod named_files;
mod pattern;
mod pipes;
mod process;
mod referee;
mod reply;
mod request;
mod settings;
mod spawn;
mod startup;
mod supervisor;
mod tail;
mod template;
mod terminal_codes;
mod workspace;

pub(crate) use answer::{Attempt, Failure, Fault, Metric, Transcript};
pub(crate) use call::{Call, Model};
pub(crate) use launcher::Launcher;
pub(crate) use messages::SUPERVISOR_COMMAND;
pub(crate) use settings::{CommandSettings, LIST_KEYS, MAX_THREADS};
pub(crate) use supervisor::supervise;
