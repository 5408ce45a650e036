//! The runner's side of a command: hands it to a supervisor, and judges what comes back.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::messages::{Ending, Order, Report, SUPERVISOR_COMMAND};
use super::request::Call;
use super::{reply, startup};
use crate::host::{TICK, is_slurm_job};
use crate::problem::{Sequence, Stop};

/// Slurm and shutdowns signal every process, in any order. A solver that died of such a signal has
/// not failed if this process gets it too within this time.
const SIGNAL_DELAY: Duration = Duration::from_millis(500);
/// Under Slurm the signal may also have hit a solver's child, and given the solver any status.
const SLURM_SIGNAL_DELAY: Duration = Duration::from_millis(100);

/// A shell exits with this plus the number of the signal that killed its child.
const SIGNAL_STATUS_BASE: i32 = 128;
/// What `env` exits with when it finds no such interpreter.
const NOT_FOUND_STATUS: i32 = 127;

/// Why a run has no sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    Failed,
    Timeout,
    Invalid,
}

#[derive(Debug)]
pub(crate) struct Failure {
    pub fault: Fault,
    pub message: String,
}

pub(crate) struct Answer {
    pub sequence: Result<Sequence, Failure>,
    /// The end of what the program wrote there.
    pub stderr: String,
    pub seconds: f64,
    pub cpu_seconds: f64,
}

/// Starts commands, and sees that nothing of them outlives its run.
#[derive(Default)]
pub(crate) struct Launcher {
    idle: Mutex<Vec<Supervisor>>,
}

impl Launcher {
    fn idle(&self) -> MutexGuard<'_, Vec<Supervisor>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `None` if the run was interrupted. An error means that the program cannot start at all.
    pub fn run(&self, call: &Call<'_>, stop: &Stop) -> Result<Option<Answer>> {
        let (program, arguments) = call
            .settings
            .command
            .split_first()
            .context("its `command` is empty")?;
        let order = Order {
            program: startup::program_path(program, call.directory).into(),
            arguments: arguments.to_vec(),
            directory: call.directory.into(),
            input: call.request()?,
            time_limit: call.settings.time_limit.map(|limit| limit.get()),
        };
        let Some(report) = self.supervise(&order, stop)? else {
            return Ok(None);
        };

        let sequence = judge(&report, program, call, stop)?;
        let answer = Answer {
            sequence,
            stderr: report.stderr.replace('\0', " ").trim().into(),
            seconds: report.seconds,
            cpu_seconds: report.cpu_seconds,
        };
        Ok((!stop.requested()).then_some(answer))
    }

    fn supervise(&self, order: &Order, stop: &Stop) -> Result<Option<Report>> {
        let idle = self.idle().pop();
        let mut supervisor = idle.map_or_else(Supervisor::start, Ok)?;

        match supervisor.carry_out(order, stop) {
            Ok(Some(report)) => {
                self.idle().push(supervisor);
                Ok(Some(report))
            }
            Ok(None) => Ok(None),
            Err(_) if is_stopped_within(SIGNAL_DELAY, stop) => Ok(None),
            Err(_) => bail!("the tracker process that watched it was killed"),
        }
    }
}

fn judge(
    report: &Report,
    program: &str,
    call: &Call<'_>,
    stop: &Stop,
) -> Result<Result<Sequence, Failure>> {
    let failure = |fault: Fault, message: String| Ok(Err(Failure { fault, message }));
    let cannot_start = format!("cannot start `{program}` in {}", call.directory.display());

    let status = match &report.ending {
        Ending::Exited(raw) => ExitStatus::from_raw(*raw),
        Ending::NotStarted(error) => {
            bail!(
                "{cannot_start}: {}",
                startup::diagnose(program, call.directory, error)
            )
        }
        Ending::TimedOut(limit) => {
            let what = if reply::has_answer(&report.stdout) {
                "it printed an answer, but did not exit"
            } else {
                "no answer"
            };
            let limit = humantime::format_duration(*limit);
            return failure(Fault::Timeout, format!("{what} within {limit}"));
        }
    };

    if status.success() {
        return match reply::read(&report.stdout, call.instance.n()) {
            Ok(sequence) => Ok(Ok(sequence)),
            Err(error) => failure(Fault::Invalid, format!("{error:#}")),
        };
    }
    if status.code() == Some(NOT_FOUND_STATUS) && startup::has_crlf_line(program, call.directory) {
        bail!("{cannot_start}: {}", startup::CRLF);
    }

    let signal = status
        .signal()
        .or(status.code().map(|code| code - SIGNAL_STATUS_BASE));
    match signal {
        Some(libc::SIGTERM | libc::SIGINT | libc::SIGHUP) => is_stopped_within(SIGNAL_DELAY, stop),
        _ => is_slurm_job() && is_stopped_within(SLURM_SIGNAL_DELAY, stop),
    };
    failure(Fault::Failed, status.to_string())
}

fn is_stopped_within(wait: Duration, stop: &Stop) -> bool {
    let began = Instant::now();
    while !stop.requested() && began.elapsed() < wait {
        std::thread::sleep(TICK);
    }
    stop.requested()
}

/// A supervising process. It serves one run at a time, and ends when its stdin closes.
struct Supervisor(Child);

impl Supervisor {
    fn start() -> Result<Self> {
        // On Linux this name still works after the binary has been replaced.
        let program = if cfg!(target_os = "linux") {
            "/proc/self/exe".into()
        } else {
            std::env::current_exe()?
        };

        let process = Command::new(program)
            .arg0("tracker")
            .arg(SUPERVISOR_COMMAND)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .context("cannot start the tracker process that watches it")?;
        Ok(Self(process))
    }

    /// `None` if `stop` was requested first.
    fn carry_out(&mut self, order: &Order, stop: &Stop) -> Result<Option<Report>> {
        let pipes = self.0.stdin.as_mut().zip(self.0.stdout.as_mut());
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
        self.0.stdout = None;
        // This closes its stdin first, and it ends any run before it exits.
        let _ = self.0.wait();
    }
}
