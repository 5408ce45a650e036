//! Turning a supervisor's report on a program's run into a solution or a failure.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::time::Duration;

use engine::solvers::solution::{Improvement, Solution};
use engine::text::count;

use super::call::Call;
use super::messages::{ParsedOutput, RunReport, Termination, TraceStep};
use super::output::metric;
use super::output::reply::excerpt;

/// The reason why a run has no valid schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FailureKind {
    Failed,
    Timeout,
    Invalid,
    OutOfMemory,
}

#[derive(Debug)]
pub(crate) struct Failure {
    pub kind: FailureKind,
    pub message: String,
}

/// A named number that a program reports about its run, such as a node count.
#[derive(Debug)]
pub(crate) struct Metric {
    pub name: String,
    /// The value, or `None` if the program printed NaN or something that is not a number.
    pub value: Option<f64>,
}

/// The output and measurements of a program's run, apart from its schedule. It is empty for a built-in solver.
#[derive(Debug, Default)]
pub(crate) struct Transcript {
    /// The last part of stdout, or `None` if the program printed nothing there. The same holds for `stderr`.
    pub stdout: Option<String>,
    pub stderr: Option<String>,
    pub peak_memory: Option<u64>,
    pub metrics: Vec<Metric>,
    /// A description of the problems in the output of a run that succeeded nevertheless.
    pub warning: Option<String>,
    /// The text that the schedule was read from. It is shown to the user, but not stored.
    pub source: Option<String>,
}

/// The solution or failure of one run of a solver, with its output and timings, before its cost is computed.
pub(crate) struct Attempt {
    pub solution: Result<Solution, Failure>,
    pub transcript: Transcript,
    pub seconds: f64,
    pub cpu_seconds: f64,
}

impl Attempt {
    pub(super) fn new(report: RunReport, call: &Call<'_>) -> Self {
        let solution = solution_or_failure(&report, call);
        let parsed = &report.parsed;
        let warning = warning(parsed).filter(|_| solution.is_ok());

        let transcript = Transcript {
            stdout: storable(&report.stdout),
            stderr: storable(&report.stderr),
            peak_memory: Some(report.peak_memory),
            metrics: metrics(parsed),
            warning,
            source: storable(&parsed.source),
        };
        Self {
            solution,
            transcript,
            seconds: report.seconds,
            cpu_seconds: report.cpu_seconds,
        }
    }
}

/// Returns the trimmed text, unless it is empty. NULs become spaces, since many SQLite clients end a text at one.
fn storable(text: &str) -> Option<String> {
    Some(text.replace('\0', " ").trim().to_owned()).filter(|text| !text.is_empty())
}

fn metrics(parsed: &ParsedOutput) -> Vec<Metric> {
    let metric = |(name, text): (&String, &String)| Metric {
        name: name.clone(),
        value: metric::number(text).filter(|value| !value.is_nan()),
    };
    parsed.metrics.iter().map(metric).collect()
}

/// Describes the answers and metrics that the program printed but that were invalid or could not be stored.
fn warning(parsed: &ParsedOutput) -> Option<String> {
    let invalid = parsed.rejection.as_ref().map(|why| {
        let answers = count(parsed.answers, "answer");
        format!("{} of its {answers} did not count: {why}", parsed.invalid)
    });
    let mut metrics = parsed.metrics.iter();
    let no_number = metrics.find(|(_, text)| metric::number(text).is_none());
    let no_number = no_number.map(|(name, text)| {
        format!(
            "metric {name} is {:?}, which is not a number, and is kept as NULL",
            excerpt(text)
        )
    });

    let clauses = invalid
        .into_iter()
        .chain(no_number)
        .chain(parsed.warnings.iter().cloned());
    clauses.reduce(|all, clause| format!("{all}; {clause}"))
}

fn solution_or_failure(report: &RunReport, call: &Call<'_>) -> Result<Solution, Failure> {
    let failure = |kind: FailureKind, message: String| Err(Failure { kind, message });
    let parsed = &report.parsed;
    let settings = call.settings;
    // A program that lacks a file usually ends without an answer, and may not say why.
    let with_advice = |message: String| match settings.scratch && parsed.schedule.is_none() {
        true => format!("{message}; if it needs a file from its folder, add that to `files`"),
        false => message,
    };

    match report.termination {
        Termination::OutOfMemory(limit) => {
            return failure(
                FailureKind::OutOfMemory,
                format!("it used more than {limit}"),
            );
        }
        Termination::TimedOut(limit) if !settings.anytime || parsed.answers == 0 => {
            return failure(
                FailureKind::Timeout,
                why_late(parsed, limit, settings.anytime),
            );
        }
        Termination::TimedOut(_) => {}
        Termination::Exited(raw) => {
            let status = ExitStatus::from_raw(raw);
            let code = status.code().map(i64::from);
            let mut accepted = settings.ok_statuses.iter();
            if !accepted.any(|ok| Some(ok.get()) == code) {
                return failure(FailureKind::Failed, with_advice(why_failed(parsed, status)));
            }
        }
    }

    match &parsed.schedule {
        Some(schedule) => Ok(Solution {
            trace: parsed.trace.iter().map(|step| traced(step, call)).collect(),
            ..schedule.clone().into()
        }),
        None if parsed.answers == 0 && parsed.has_late_answer => {
            let limit = settings.time_limit.map(|limit| limit.get());
            failure(
                FailureKind::Timeout,
                why_late(parsed, limit.unwrap_or_default(), true),
            )
        }
        None => {
            let rejection = parsed.rejection.clone().unwrap_or_default();
            let may_lack_file = report.stdout.trim().is_empty() || !report.stderr.trim().is_empty();
            failure(
                FailureKind::Invalid,
                if may_lack_file {
                    with_advice(rejection)
                } else {
                    rejection
                },
            )
        }
    }
}

fn why_late(parsed: &ParsedOutput, limit: Duration, is_anytime: bool) -> String {
    let limit = humantime::format_duration(limit);
    if parsed.answers == 0 && !parsed.has_late_answer {
        format!("no answer within {limit}")
    } else if is_anytime {
        format!(
            "no answer within {limit}, but one came after it; have the program flush each line, \
             or stop sooner"
        )
    } else {
        format!(
            "it printed an answer, but did not exit within {limit}; to keep such answers, set \
             anytime = true"
        )
    }
}

fn why_failed(parsed: &ParsedOutput, status: ExitStatus) -> String {
    match status.code() {
        Some(code) if parsed.schedule.is_some() => {
            format!("{status}; if that is not an error, add {code} to `ok_statuses`")
        }
        _ => status.to_string(),
    }
}

fn traced(step: &TraceStep, call: &Call<'_>) -> Improvement {
    let total = call
        .objective
        .in_units(call.named.instance.scales(), step.cost);
    Improvement {
        iteration: step.number,
        objective: total / call.settings.scenarios().max(1) as f64,
        seconds: Some(step.seconds),
    }
}
