//! Running users' own solvers: programs that are given one instance and print a schedule.
//!
//! The `launcher` prepares each run and hands it to a `supervisor`. That is a second tracker process, which
//! adopts all the program's descendants and ends them even if the first process is killed.

mod answer;
mod call;
mod definition;
mod launcher;
mod messages;
mod output;
mod request;
mod scratch;
mod startup;
mod supervisor;
mod workspace;

pub(crate) use answer::{Attempt, Failure, FailureKind, Metric, Transcript};
pub(crate) use call::{Call, PlannedNoise};
pub(crate) use definition::file_tree::FileTree;
pub(crate) use definition::layout::FileLayout;
pub(crate) use definition::settings::{CommandSettings, LIST_KEYS, MAX_THREADS};
pub(crate) use launcher::Launcher;
pub(crate) use messages::SUPERVISOR_COMMAND;
pub(crate) use scratch::VersionCopy;
pub(crate) use startup::is_executable_file;
pub(crate) use supervisor::supervise;
