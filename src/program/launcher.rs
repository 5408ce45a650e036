//! The runner's side of a command: hands it to a supervisor, and waits for the report.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use engine::model::{Scenario, Stop};
use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::answer::Attempt;
use super::call::{Call, VersionCopy};
use super::definition::settings::AnswerForm;
use super::messages::{
    AnswerScoring, COPY_PLACEHOLDER, LaunchRequest, NotStarted, ReplyRules, RunReport,
    SUPERVISOR_COMMAND, ScratchContents, ScratchOrder, Termination,
};
use super::output::stdout_reader::LONGEST_ANSWER;
use super::startup;
use super::supervisor::workspace;
use crate::host::{TICK, is_slurm_job};

/// Slurm and shutdowns signal every process, in any order. A solver that died of such a signal has
/// not failed if this process gets it too within this time.
const SIGNAL_DELAY: Duration = Duration::from_millis(500);
/// Under Slurm the signal may also have hit a solver's child, and given the solver any status.
const SLURM_SIGNAL_DELAY: Duration = Duration::from_millis(100);

/// A shell exits with this plus the number of the signal that killed its child.
const SIGNAL_STATUS_BASE: i32 = 128;
/// What `env` exits with when it finds no such interpreter.
const NOT_FOUND_STATUS: i32 = 127;

/// So much of each stream is stored with every run.
const STORED_BYTES: usize = 4 << 10;

/// Starts commands, and sees that nothing of them outlives its run.
pub(crate) struct Launcher {
    idle: Mutex<Vec<Supervisor>>,
    /// How much of the end of each stream is kept.
    kept_bytes: usize,
}

impl Launcher {
    pub fn for_storing() -> Self {
        Self {
            idle: Mutex::default(),
            kept_bytes: STORED_BYTES,
        }
    }

    pub fn for_showing() -> Self {
        Self {
            idle: Mutex::default(),
            kept_bytes: LONGEST_ANSWER,
        }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Supervisor>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `None` if the run was interrupted. An error means that the program cannot start at all.
    /// Without a `copy` the program starts in its own folder.
    pub fn run(
        &self,
        call: &Call<'_>,
        copy: Option<&VersionCopy>,
        stop: &Stop,
    ) -> Result<Option<Attempt>> {
        let Some(report) = self.supervise(self.order(call, copy)?, copy, stop)? else {
            return Ok(None);
        };
        let report = started(report, call)?;

        let delay = signal_delay(&report, call);
        let attempt = Attempt::new(report, call);
        Ok((!is_stopped_within(delay, stop)).then_some(attempt))
    }

    fn order(&self, call: &Call<'_>, copy: Option<&VersionCopy>) -> Result<LaunchRequest> {
        let for_copy = copy.map(|copy| {
            call.settings
                .for_copy_in(COPY_PLACEHOLDER.as_ref(), &copy.tree)
        });
        let settings = for_copy.as_ref().unwrap_or(call.settings);
        let input = call.request()?;
        let instance_file = call.instance_file(&input);

        Ok(LaunchRequest {
            program: settings.program().into(),
            arguments: call.arguments(settings),
            env: settings.env.clone(),
            directory: call.directory.into(),
            scratch: None,
            input,
            instance_file: instance_file.map(|(name, contents)| (name.into(), contents)),
            time_limit: settings.time_limit.map(|limit| limit.get()),
            memory_limit: settings.memory_limit,
            rules: ReplyRules {
                instance: call.named.instance.clone(),
                first_job: settings.first_job.get(),
                answer: settings.answer.clone(),
                form: settings.answer_form.unwrap_or(
                    match call.named.instance.shop().has_one_order() {
                        true => AnswerForm::Sequence,
                        false => AnswerForm::Machines,
                    },
                ),
                metrics: settings.metrics.clone(),
                scoring: settings.anytime.then(|| scoring(call)),
            },
            kept_bytes: self.kept_bytes,
        })
    }

    fn supervise(
        &self,
        mut order: LaunchRequest,
        copy: Option<&VersionCopy>,
        stop: &Stop,
    ) -> Result<Option<Result<RunReport, NotStarted>>> {
        let idle = self.idle().pop();
        let mut supervisor = idle.map_or_else(Supervisor::start, Ok)?;
        order.scratch = copy.map(|copy| supervisor.scratch_order(copy));

        match supervisor.carry_out(&order, stop) {
            Ok(Some(report)) => {
                // After a failure to start, it is not known which copies the supervisor has.
                if report.is_ok() {
                    self.idle().push(supervisor);
                }
                Ok(Some(report))
            }
            Ok(None) => Ok(None),
            Err(_) if is_stopped_within(SIGNAL_DELAY, stop) => Ok(None),
            Err(_) => bail!("the tracker process that watched it was killed"),
        }
    }
}

/// A program that plans for a noise is judged by what it aims at, and not by the nominal cost.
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

/// The report, unless the program never really started.
fn started(report: Result<RunReport, NotStarted>, call: &Call<'_>) -> Result<RunReport> {
    let program = call.program();
    let is_not_found = |report: &RunReport| match report.termination {
        Termination::Exited(raw) => ExitStatus::from_raw(raw).code() == Some(NOT_FOUND_STATUS),
        _ => false,
    };

    let cause = match report {
        Ok(report) if is_not_found(&report) && startup::has_crlf_line(program, call.directory) => {
            startup::CRLF.into()
        }
        Ok(report) => return Ok(report),
        Err(NotStarted::Program(error)) => startup::diagnose(program, call.directory, &error),
        Err(NotStarted::Workspace(error)) => bail!(
            "cannot write its instance file or the copy of its files in {}: {error}. Set TMPDIR to a folder with room for it",
            std::env::temp_dir().display()
        ),
    };
    bail!(
        "cannot start `{program}` in {}: {cause}",
        call.directory.display()
    )
}

/// How long to wait for a signal that may have cut the run short, and has not got here yet. An
/// anytime program may meet one by exiting as if all were well.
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

/// A supervising process. It serves one run at a time, and ends when its stdin closes.
struct Supervisor {
    process: Child,
    /// The generation of each [`VersionCopy`] that it has, by key.
    copies: HashMap<u64, u64>,
}

impl Supervisor {
    fn start() -> Result<Self> {
        let process = crate::host::this_program(SUPERVISOR_COMMAND)?
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .context("cannot start the tracker process that watches it")?;
        Ok(Self {
            process,
            copies: HashMap::new(),
        })
    }

    /// Lists the files only if this supervisor has no current copy of them.
    fn scratch_order(&mut self, copy: &VersionCopy) -> ScratchOrder {
        let known = self.copies.insert(copy.key, copy.generation);
        let files = copy.files.iter();
        ScratchOrder {
            version: copy.key,
            contents: (known != Some(copy.generation)).then(|| ScratchContents {
                start: copy.tree.start().into(),
                files: files
                    .map(|(source, place)| (source.into(), place.into()))
                    .collect(),
            }),
        }
    }

    /// `None` if `stop` was requested first.
    fn carry_out(
        &mut self,
        order: &LaunchRequest,
        stop: &Stop,
    ) -> Result<Option<Result<RunReport, NotStarted>>> {
        let pipes = self
            .process
            .stdin
            .as_mut()
            .zip(self.process.stdout.as_mut());
        let (orders, reports) = pipes.context("the pipes are closed")?;
        orders.write_all((serde_json::to_string(order)? + "\n").as_bytes())?;

        let tick = Timespec::try_from(TICK)?;
        while !matches!(
            poll(&mut [PollFd::new(reports, PollFlags::IN)], Some(&tick)),
            Ok(1..)
        ) {
            if stop.requested() {
                return Ok(None);
            }
        }

        let mut line = String::new();
        BufReader::new(reports).read_line(&mut line)?;
        Ok(Some(serde_json::from_str(&line)?))
    }
}

impl Drop for Supervisor {
    fn drop(&mut self) {
        self.process.stdout = None;
        // This closes its stdin first, and it ends any run before it exits.
        if !self.process.wait().is_ok_and(|status| status.success()) {
            workspace::remove_those_of(self.process.id());
        }
    }
}
