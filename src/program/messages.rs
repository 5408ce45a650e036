//! The messages between the runner and a supervisor, each of which is one line of JSON.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::io::Write;
use std::time::Duration;

use anyhow::Result;
use engine::model::{Instance, Objective, Scenario, Schedule};
use serde::{Deserialize, Serialize};

use super::definition::limits::MemoryLimit;
use super::definition::pattern::Pattern;
use super::definition::settings::AnswerForm;

/// The hidden subcommand that makes a tracker process a supervisor.
pub(crate) const SUPERVISOR_COMMAND: &str = "supervise-solvers";

/// Writes a message as one line of JSON.
pub(super) fn send(pipe: &mut impl Write, message: &impl Serialize) -> Result<()> {
    pipe.write_all((serde_json::to_string(message)? + "\n").as_bytes())?;
    Ok(pipe.flush()?)
}

/// A request to a supervisor to run a program once.
#[derive(Serialize, Deserialize)]
pub(super) struct LaunchRequest {
    pub program: String,
    pub arguments: Vec<String>,
    pub env: BTreeMap<String, String>,
    pub directory: OsString,
    pub input: String,
    pub time_limit: Option<Duration>,
    pub memory_limit: Option<MemoryLimit>,
    pub rules: ReplyRules,
    /// The number of bytes to report from the end of stdout and of stderr.
    pub kept_bytes: usize,
}

/// The rules for finding answers and metrics in a program's stdout.
#[derive(Serialize, Deserialize)]
pub(super) struct ReplyRules {
    pub instance: Instance,
    pub first_job: i64,
    /// The pattern that finds an answer, or `None` for a program that replies in JSON.
    pub answer: Option<Pattern>,
    pub form: AnswerForm,
    pub metrics: BTreeMap<String, Pattern>,
    /// How answers are compared, if the program is an anytime one that prints several.
    pub scoring: Option<AnswerScoring>,
}

impl ReplyRules {
    /// Returns the text of the last answer that the `answer` pattern finds in `output`.
    pub fn last_answer_in(&self, output: &[u8]) -> Option<String> {
        let pattern = self.answer.as_ref()?;
        match self.form {
            AnswerForm::Sequence => pattern.last_in(output).map(|captured| captured.text),
            AnswerForm::Machines => pattern.last_lines_in(output, self.instance.machines()),
            AnswerForm::Starts => pattern.last_lines_in(output, self.instance.n()),
        }
    }

    /// Returns whether a pattern looks for terminal codes, which must then stay in the output.
    pub fn needs_terminal_codes(&self) -> bool {
        let mut patterns = self.answer.iter().chain(self.metrics.values());
        patterns.any(Pattern::has_escape_character)
    }
}

/// The objective and the scenarios by whose total cost an anytime program's answers are compared.
#[derive(Serialize, Deserialize)]
pub(super) struct AnswerScoring {
    pub objective: Objective,
    /// The scenarios of the solver's model, or else just the nominal one. Nominal set-ups are omitted to save space.
    pub scenarios: Vec<Scenario>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) enum Termination {
    /// The program exited, with this raw status from `wait`.
    Exited(i32),
    TimedOut(Duration),
    OutOfMemory(MemoryLimit),
}

/// An answer of an anytime program that was better than all its earlier ones.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct TraceStep {
    /// The index of the answer among all that the program printed.
    pub number: usize,
    pub seconds: f64,
    /// The answer's total cost over the scoring scenarios, in integer ticks.
    pub cost: i128,
}

/// The answers, metrics and problems found in a program's stdout.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct ParsedOutput {
    /// The final answer, which for an anytime program is its best one.
    pub schedule: Option<Schedule>,
    /// The text that `schedule` was read from.
    pub source: String,
    /// The number of answers that came within the time limit, including the `invalid` ones.
    pub answers: usize,
    pub invalid: usize,
    /// The reason why the first invalid answer was rejected, or why no answer was found.
    pub rejection: Option<String>,
    pub has_late_answer: bool,
    pub trace: Vec<TraceStep>,
    /// The metrics by name. The values are text, since JSON has no infinity.
    pub metrics: BTreeMap<String, String>,
    /// Descriptions of output that may have been misread or lost.
    pub warnings: BTreeSet<String>,
}

/// A supervisor's report on one finished run.
#[derive(Serialize, Deserialize)]
pub(super) struct RunReport {
    pub termination: Termination,
    pub parsed: ParsedOutput,
    pub stdout: String,
    pub stderr: String,
    /// The run's wall time, without the time for which it was suspended.
    pub seconds: f64,
    /// The CPU time of the program and all its descendants.
    pub cpu_seconds: f64,
    pub peak_memory: u64,
    /// Whether the supervisor itself got a termination signal during the run, as in a shutdown.
    pub was_signalled: bool,
}
