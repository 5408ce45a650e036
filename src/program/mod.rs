//! Users' own solvers: a program that is given one instance and prints a sequence.
//!
//! The runner's side is `launcher`. Each program is started by a `supervisor`, a second tracker
//! process that adopts all its descendants and outlives even a killed runner long enough to end them.

mod answer;
mod call;
mod definition;
mod launcher;
mod messages;
mod output;
mod request;
mod startup;
mod supervisor;

pub(crate) use answer::{Attempt, Failure, Fault, Metric, Transcript};
pub(crate) use call::{Call, PlannedNoise, VersionCopy};
pub(crate) use definition::file_tree::FileTree;
pub(crate) use definition::layout::FileLayout;
pub(crate) use definition::settings::{CommandSettings, LIST_KEYS, MAX_THREADS};
pub(crate) use launcher::Launcher;
pub(crate) use messages::SUPERVISOR_COMMAND;
pub(crate) use startup::EXECUTABLE_BITS;
pub(crate) use supervisor::service::supervise;
