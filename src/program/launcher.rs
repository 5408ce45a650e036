//! The runner's side of running a user's program: preparing its files, and handing it to a supervisor.

use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, ExitStatus, Stdio};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail};
use engine::model::{Scenario, Stop};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use serde::de::DeserializeOwned;

use super::answer::Attempt;
use super::call::Call;
use super::definition::settings::AnswerForm;
use super::messages::{
    AnswerScoring, LaunchRequest, ReplyRules, RunReport, SUPERVISOR_COMMAND, Termination, send,
};
use super::output::stdout_reader::LONGEST_ANSWER;
use super::scratch::{SPAWN_LOCK, VersionCopy, remove_tree};
use super::startup;
use super::workspace::Workspace;
use crate::host::{TICK, is_slurm_job, lock, this_program};

/// How long to wait for a termination signal after a program has died of one. Slurm and shutdowns signal every
/// process in any order, and if this process gets the signal too, the run was interrupted and has not failed.
const SIGNAL_DELAY: Duration = Duration::from_millis(500);
/// How long to wait for a termination signal after any failure under Slurm, which may have hit a program's child.
const SLURM_SIGNAL_DELAY: Duration = Duration::from_millis(100);

/// A shell's exit status is this plus the number of the signal that killed its child.
const SIGNAL_STATUS_BASE: i32 = 128;
/// The exit status of `env` when it does not find a script's interpreter.
const NOT_FOUND_STATUS: i32 = 127;

const KILLED: &str = "the tracker process that watched it was killed";

/// The number of bytes from the end of stdout and of stderr that are stored with every run.
const STORED_BYTES: usize = 4 << 10;

/// Runs users' programs through a pool of supervisor processes, which kill whatever a run leaves behind.
#[derive(Default)]
pub(crate) struct Launcher {
    idle: Mutex<Vec<Supervisor>>,
    /// Whether to keep much more of a run's output than is stored, in order to show it.
    keeps_long_output: bool,
}

impl Launcher {
    pub fn for_showing() -> Self {
        Self {
            keeps_long_output: true,
            ..Self::default()
        }
    }

    /// Runs a program in a private `copy` of its files, or else in its own folder. Returns `None` if the run was
    /// interrupted, and an error if the program cannot be started.
    pub fn run(
        &self,
        call: &Call<'_>,
        copy: Option<&VersionCopy>,
        stop: &Stop,
    ) -> Result<Option<Attempt>> {
        let report = match self.supervise(call, copy, stop) {
            Err(_) if is_stopped_within(SIGNAL_DELAY, stop) => return Ok(None),
            outcome => outcome?,
        };
        let report = check_started(report, call)?;
        let delay = signal_delay(&report, call);
        Ok((!is_stopped_within(delay, stop)).then(|| Attempt::new(report, call)))
    }

    /// Has a supervisor run the program. The inner error is the system's reason why it could not be started.
    fn supervise(
        &self,
        call: &Call<'_>,
        copy: Option<&VersionCopy>,
        stop: &Stop,
    ) -> Result<Result<RunReport, String>> {
        let idle = lock(&self.idle).pop();
        let mut supervisor = idle.map_or_else(Supervisor::start, Ok)?;
        let request = self.prepare(call, copy, &mut supervisor.workspace)?;
        let stdin = supervisor.process.stdin.as_mut().context(KILLED)?;
        send(stdin, &request).map_err(|_| anyhow!(KILLED))?;
        let report = receive(&mut supervisor.process, stop)?;

        supervisor.workspace.end_run();
        lock(&self.idle).push(supervisor);
        Ok(report)
    }

    /// Writes the run's files to the workspace, and returns the request that starts the program with them.
    fn prepare(
        &self,
        call: &Call<'_>,
        copy: Option<&VersionCopy>,
        workspace: &mut Workspace,
    ) -> Result<LaunchRequest> {
        let input = call.request()?;
        workspace
            .begin_run(call.instance_file(&input))
            .map_err(unwritable)?;
        let mut settings = call.settings.clone();
        let mut directory = call.directory.to_owned();
        if let Some(copy) = copy {
            let top = workspace.restore_copy(copy).map_err(unwritable)?;
            settings = settings.for_copy_in(&top, &copy.tree);
            directory = top.join(copy.tree.start()).components().collect();
        }

        // Python would otherwise hold its answers back in a buffer, until after the time limit.
        let defaults = [
            ("PYTHONUNBUFFERED", "1".into()),
            ("TMPDIR", workspace.run_path("tmp")),
        ];
        for (name, value) in defaults {
            settings.env.entry(name.into()).or_insert(value);
        }
        Ok(LaunchRequest {
            program: settings.program().into(),
            arguments: call.arguments(&settings, &workspace.run_path(settings.layout.file_name())),
            env: settings.env,
            directory: directory.into(),
            input,
            time_limit: settings.time_limit.map(|limit| limit.get()),
            memory_limit: settings.memory_limit,
            rules: reply_rules(call),
            kept_bytes: if self.keeps_long_output {
                LONGEST_ANSWER
            } else {
                STORED_BYTES
            },
        })
    }
}

fn unwritable(error: impl std::fmt::Display) -> anyhow::Error {
    anyhow!(
        "cannot write its instance file or the copy of its files in {}: {error}. Set TMPDIR to a folder with room for it",
        std::env::temp_dir().display()
    )
}

fn reply_rules(call: &Call<'_>) -> ReplyRules {
    let settings = call.settings;
    let default_form = match call.named.instance.shop().has_one_order() {
        true => AnswerForm::Sequence,
        false => AnswerForm::Machines,
    };
    ReplyRules {
        instance: call.named.instance.clone(),
        first_job: settings.first_job.get(),
        answer: settings.answer.clone(),
        form: settings.answer_form.unwrap_or(default_form),
        metrics: settings.metrics.clone(),
        scoring: settings.anytime.then(|| scoring(call)),
    }
}

/// Returns how to compare an anytime program's answers: on the scenarios that it plans for, or else nominally.
fn scoring(call: &Call<'_>) -> AnswerScoring {
    let nominal = call.named.instance.nominal();
    let scenarios = match &call.model {
        Some(model) => &model.scenarios,
        None => std::slice::from_ref(nominal),
    };
    let sent = |scenario: &Scenario| match scenario.setups == nominal.setups {
        true => Scenario {
            setups: Arc::default(),
            ..scenario.clone()
        },
        false => scenario.clone(),
    };
    AnswerScoring {
        objective: call.objective,
        scenarios: scenarios.iter().map(sent).collect(),
    }
}

/// Returns the report, or an error with a diagnosis if the program never really started.
fn check_started(report: Result<RunReport, String>, call: &Call<'_>) -> Result<RunReport> {
    let program = call.settings.program();
    let is_not_found = |report: &RunReport| match report.termination {
        Termination::Exited(raw) => ExitStatus::from_raw(raw).code() == Some(NOT_FOUND_STATUS),
        _ => false,
    };

    let cause = match report {
        Ok(report) if is_not_found(&report) && startup::has_crlf_line(program, call.directory) => {
            startup::CRLF.into()
        }
        Ok(report) => return Ok(report),
        Err(error) => startup::diagnose(program, call.directory, &error),
    };
    let folder = call.directory.display();
    bail!("cannot start `{program}` in {folder}: {cause}")
}

/// Returns how long to wait for a termination signal that may have cut the run short and not yet reached this
/// process. An anytime program may respond to such a signal by exiting normally.
fn signal_delay(report: &RunReport, call: &Call<'_>) -> Duration {
    let Termination::Exited(raw) = report.termination else {
        return Duration::ZERO;
    };
    let status = ExitStatus::from_raw(raw);
    let signal = status
        .signal()
        .or(status.code().map(|code| code - SIGNAL_STATUS_BASE));

    if report.was_signalled || matches!(signal, Some(libc::SIGTERM | libc::SIGINT | libc::SIGHUP)) {
        SIGNAL_DELAY
    } else if (call.settings.anytime || !status.success()) && is_slurm_job() {
        SLURM_SIGNAL_DELAY
    } else {
        Duration::ZERO
    }
}

fn is_stopped_within(wait: Duration, stop: &Stop) -> bool {
    let began = Instant::now();
    while !stop.requested() && began.elapsed() < wait {
        std::thread::sleep(TICK);
    }
    stop.requested()
}

/// A supervisor process with its workspace. It serves one run at a time, and exits when its stdin closes.
struct Supervisor {
    process: Child,
    workspace: Workspace,
}

impl Supervisor {
    fn start() -> Result<Self> {
        let _no_copying = SPAWN_LOCK.read();
        let mut process = this_program(SUPERVISOR_COMMAND)?
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .context("cannot start the tracker process that watches it")?;
        // This wait is short. It ignores interruptions, so that the process is always waited for in `drop`.
        let root: Result<String, String> = receive(&mut process, &Stop::default())?;
        let workspace = Workspace::new(root.map_err(unwritable)?);
        Ok(Self { process, workspace })
    }
}

impl Drop for Supervisor {
    fn drop(&mut self) {
        self.process.stdout = None;
        // `wait` closes its stdin, so that it ends any run and removes the workspace, unless it has been killed.
        if !self.process.wait().is_ok_and(|status| status.success()) {
            remove_tree(self.workspace.root.as_ref());
        }
    }
}

/// Waits for a supervisor's next message. Fails if the supervisor dies, or if `stop` is requested first.
fn receive<T: DeserializeOwned>(supervisor: &mut Child, stop: &Stop) -> Result<T> {
    let pipe = supervisor.stdout.as_mut().context(KILLED)?;
    let tick = Timespec::try_from(TICK)?;
    while !matches!(
        poll(&mut [PollFd::new(pipe, PollFlags::IN)], Some(&tick)),
        Ok(1..)
    ) {
        stop.check()?;
    }

    let mut line = String::new();
    BufReader::new(pipe).read_line(&mut line)?;
    serde_json::from_str(&line).map_err(|_| anyhow!(KILLED))
}
