//! Users' own solvers: a program that reads one instance on stdin and prints a sequence.

mod guard;
mod process;
mod settings;

use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, anyhow, ensure};
pub(crate) use guard::{GUARD_COMMAND, keep_guard};
use process::{Ending, Output};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
pub(crate) use settings::CommandSettings;

use crate::problem::{Decimal, Instance, Sequence, Stop};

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

/// One run of a command.
pub(crate) struct Call<'a> {
    pub settings: &'a CommandSettings,
    pub directory: &'a Path,
    pub name: &'a str,
    pub instance: &'a Instance,
    pub seed: u64,
}

#[derive(Serialize)]
struct Request<'a> {
    instance: &'a str,
    seed: u64,
    time_limit: Option<f64>,
    parameters: &'a serde_json::Map<String, serde_json::Value>,
    jobs: Vec<RequestJob>,
}

/// Raw, so that 0.1 stays 0.1 and whole numbers have no point.
#[derive(Serialize)]
struct RequestJob {
    job: usize,
    p: Box<RawValue>,
    w: Box<RawValue>,
    d: Box<RawValue>,
}

#[derive(Deserialize)]
struct Reply {
    sequence: Vec<f64>,
}

/// Starts commands, and sees that none outlives this process.
pub(crate) struct Launcher(guard::Guard);

impl Launcher {
    pub fn new() -> Result<Self> {
        guard::Guard::start()
            .map(Self)
            .context("cannot start the process that cleans up after solvers")
    }

    /// `None` if the run was interrupted. An error means that the program cannot start at all.
    pub fn run(&self, call: &Call<'_>, stop: &Stop) -> Result<Option<Answer>> {
        let limit = call.settings.time_limit.map(|limit| limit.get());
        let output = process::run(
            &call.settings.command,
            call.directory,
            &request(call)?,
            limit,
            &self.0,
            stop,
        )?;
        let failure = |fault: Fault, message: String| Err(Failure { fault, message });
        let sequence = match output.ending {
            Ending::Stopped => return Ok(None),
            Ending::TimedOut(limit) => failure(
                Fault::Timeout,
                format!("no answer within {}", humantime::format_duration(limit)),
            ),
            Ending::Exited(status) if status.success() => read_reply(&output, call.instance.n())
                .or_else(|error| failure(Fault::Invalid, format!("{error:#}"))),
            Ending::Exited(status) => {
                await_own_signal(
                    status.signal().or(status.code().map(|code| code - 128)),
                    stop,
                );
                failure(Fault::Failed, status.to_string())
            }
        };
        let stderr = String::from_utf8_lossy(&output.stderr)
            .replace('\0', " ")
            .trim()
            .to_owned();
        Ok((!stop.requested()).then_some(Answer {
            sequence,
            stderr,
            seconds: output.seconds,
            cpu_seconds: output.cpu_seconds,
        }))
    }
}

/// Slurm and shutdowns signal every process, in any order. A solver that got the signal first has not failed, and nor
/// has one whose own child did, which can end it with any status.
fn await_own_signal(signal: Option<i32>, stop: &Stop) {
    let patience = match signal {
        Some(libc::SIGTERM | libc::SIGINT | libc::SIGHUP) => Duration::from_millis(500),
        _ if std::env::var_os("SLURM_JOB_ID").is_some() => Duration::from_millis(100),
        _ => return,
    };
    let began = Instant::now();
    while !stop.requested() && began.elapsed() < patience {
        std::thread::sleep(Duration::from_millis(10));
    }
}

fn request(call: &Call<'_>) -> Result<Vec<u8>> {
    let raw = |value: Decimal| RawValue::from_string(value.to_string());
    let jobs = call.instance.nominal_jobs().zip(1..);
    let request = Request {
        instance: call.name,
        seed: call.seed,
        time_limit: call
            .settings
            .time_limit
            .map(|limit| limit.get().as_secs_f64()),
        parameters: &call.settings.parameters,
        jobs: jobs
            .map(|(it, job)| {
                Ok(RequestJob {
                    job,
                    p: raw(it.p)?,
                    w: raw(it.w)?,
                    d: raw(it.d)?,
                })
            })
            .collect::<Result<_>>()?,
    };
    let mut bytes = serde_json::to_vec(&request)?;
    bytes.push(b'\n');
    Ok(bytes)
}

fn read_reply(output: &Output, n: usize) -> Result<Sequence> {
    let stdout = String::from_utf8_lossy(&output.stdout);
    let line = stdout
        .lines()
        .map(str::trim)
        .rfind(|line| !line.is_empty())
        .context("it printed nothing on stdout")?;
    let reply: Reply = serde_json::from_str(line)
        .ok()
        .filter(|_| line.starts_with('{'))
        .ok_or_else(|| {
            let start: String = line.chars().take(60).collect();
            anyhow!("the last line of stdout is not {{\"sequence\": [job numbers]}}: {start:?}")
        })?;
    ensure!(
        reply.sequence.iter().all(|job| job.fract() == 0.0),
        "job numbers must be whole"
    );
    Sequence::from_numbers(
        reply.sequence.into_iter().map(|job| job as i64).collect(),
        n,
    )
}
