//! What the runner and a supervisor tell each other, as one line of JSON each way for each run.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::time::Duration;

use engine::model::{Instance, Objective, Scenario, Schedule};
use serde::{Deserialize, Serialize};

use super::definition::limits::MemoryLimit;
use super::definition::pattern::Pattern;
use super::definition::settings::AnswerForm;
use super::definition::template::Argument;

/// The hidden subcommand that makes a tracker process a supervisor.
pub(crate) const SUPERVISOR_COMMAND: &str = "supervise-solvers";

#[derive(Serialize, Deserialize)]
pub(super) struct LaunchRequest {
    pub program: String,
    pub arguments: Vec<Argument>,
    pub env: BTreeMap<String, String>,
    pub directory: OsString,
    /// `None` for a program that starts in `directory` itself.
    pub scratch: Option<ScratchOrder>,
    pub input: String,
    /// The name and the contents of the instance's file.
    pub instance_file: Option<(String, String)>,
    pub time_limit: Option<Duration>,
    pub memory_limit: Option<MemoryLimit>,
    pub rules: ReplyRules,
    /// How much of the end of each stream to report.
    pub kept_bytes: usize,
}

/// Stands for the top of the run's copy of its files, in the program, the arguments and the
/// environment of an order. No real word can hold a NUL.
pub(super) const COPY_PLACEHOLDER: &str = "\0copy\0";

/// Asks for a run in a private copy of a version's files.
#[derive(Serialize, Deserialize)]
pub(super) struct ScratchOrder {
    /// The key of the version.
    pub version: u64,
    /// `None` if the supervisor has this version's copy already.
    pub contents: Option<ScratchContents>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct ScratchContents {
    /// The folder in which the program starts, within the copy.
    pub start: OsString,
    /// The path of each original, and its path within the copy.
    pub files: Vec<(OsString, OsString)>,
}

/// How stdout is read.
#[derive(Serialize, Deserialize)]
pub(super) struct ReplyRules {
    pub instance: Instance,
    pub first_job: i64,
    /// `None` for replies in JSON.
    pub answer: Option<Pattern>,
    pub form: AnswerForm,
    pub metrics: BTreeMap<String, Pattern>,
    /// `None` unless the program is anytime.
    pub scoring: Option<AnswerScoring>,
}

impl ReplyRules {
    /// The text of the last answer that the pattern finds in the output.
    pub fn last_answer_in(&self, output: &[u8]) -> Option<String> {
        let pattern = self.answer.as_ref()?;
        match self.form {
            AnswerForm::Sequence => pattern.last_in(output).map(|captured| captured.text),
            AnswerForm::Machines => pattern.last_lines_in(output, self.instance.machines()),
            AnswerForm::Starts => pattern.last_lines_in(output, self.instance.n()),
        }
    }
    /// Whether a pattern looks for terminal codes, which must then stay in the output.
    pub fn needs_terminal_codes(&self) -> bool {
        let mut patterns = self.answer.iter().chain(self.metrics.values());
        patterns.any(Pattern::has_escape_character)
    }
}

/// What makes one answer better than another: its total cost over the scenarios.
#[derive(Serialize, Deserialize)]
pub(super) struct AnswerScoring {
    pub objective: Objective,
    /// Without a model the nominal scenario is the only one. Nominal set-ups are many, and are left out.
    pub scenarios: Vec<Scenario>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) enum Termination {
    /// The program exited, with this raw status from `wait`.
    Exited(i32),
    TimedOut(Duration),
    OutOfMemory(MemoryLimit),
}

/// What could not be started, with the system's error.
#[derive(Serialize, Deserialize)]
pub(super) enum NotStarted {
    Workspace(String),
    Program(String),
}

/// An answer that was better than all before it.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct TraceStep {
    /// The answer's place among all the answers, counted from 0.
    pub number: usize,
    pub seconds: f64,
    /// What the answer costs by the yardstick, in ticks.
    pub cost: i128,
}

/// What stdout came to.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct ParsedOutput {
    /// The answer that counts.
    pub schedule: Option<Schedule>,
    /// The text that it was read from.
    pub source: String,
    /// How many answers came within the time limit, and how many of those were invalid.
    pub answers: usize,
    pub invalid: usize,
    /// Why the first invalid one was, or else why nothing was an answer.
    pub rejection: Option<String>,
    pub has_late_answer: bool,
    pub trace: Vec<TraceStep>,
    /// The values are text, since JSON has no infinity.
    pub metrics: BTreeMap<String, String>,
    /// What may have been misread or lost, each as a clause.
    pub warnings: BTreeSet<String>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct RunReport {
    pub termination: Termination,
    pub parsed: ParsedOutput,
    /// The ends of the two streams.
    pub stdout: String,
    pub stderr: String,
    /// The run's wall time, without the time for which it was suspended.
    pub seconds: f64,
    /// These two are of the program and all its descendants.
    pub cpu_seconds: f64,
    pub peak_memory: u64,
    /// Whether the supervisor itself was asked to end meanwhile, as in a shutdown.
    pub was_signalled: bool,
}
