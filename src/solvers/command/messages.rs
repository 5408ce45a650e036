//! What the runner and a supervisor tell each other, as one line of JSON each way for each run.

use std::ffi::OsString;
use std::time::Duration;

use serde::{Deserialize, Serialize};

/// The hidden subcommand that makes a tracker process a supervisor.
pub(crate) const SUPERVISOR_COMMAND: &str = "supervise-solvers";

#[derive(Serialize, Deserialize)]
pub(super) struct Order {
    pub program: OsString,
    pub arguments: Vec<String>,
    pub directory: OsString,
    pub input: String,
    pub time_limit: Option<Duration>,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Ending {
    /// With the raw status from `wait`.
    Exited(i32),
    TimedOut(Duration),
    /// With the system's error.
    NotStarted(String),
}

#[derive(Serialize, Deserialize)]
pub(super) struct Report {
    pub ending: Ending,
    /// The ends of the two streams.
    pub stdout: String,
    pub stderr: String,
    /// Without the time for which it was suspended.
    pub seconds: f64,
    /// Of the program and all its descendants.
    pub cpu_seconds: f64,
}
