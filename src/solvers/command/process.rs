//! One child process: feed it, keep the end of its output, and end its whole group.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{
    Pid, Signal, WaitId, WaitIdOptions, kill_process, kill_process_group, waitid,
};

use super::guard::Guard;
use crate::problem::Stop;

const KEPT_STDOUT: usize = 1 << 20;
const KEPT_STDERR: usize = 4 << 10;
const LONGEST_PAUSE: Duration = Duration::from_millis(20);

#[derive(Clone, Copy)]
pub(super) enum Ending {
    Exited(ExitStatus),
    TimedOut(Duration),
    Stopped,
}

pub(super) struct Output {
    pub ending: Ending,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    pub seconds: f64,
    pub cpu_seconds: f64,
}

fn non_blocking(pipe: Option<impl Into<OwnedFd>>) -> Option<File> {
    pipe.map(|pipe| File::from(pipe.into()))
        .filter(|pipe| rustix::io::ioctl_fionbio(pipe, true).is_ok())
}

fn try_again(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted
    )
}

/// The last `keep` bytes that came through a pipe.
struct Tail {
    pipe: Option<File>,
    bytes: Vec<u8>,
    keep: usize,
}

impl Tail {
    /// Reads what is there, but at most 1 MB, so that a flood cannot outlast a deadline.
    fn drain(&mut self) {
        let Some(pipe) = &self.pipe else { return };
        match pipe.take(1 << 20).read_to_end(&mut self.bytes) {
            Ok(count) if count == 1 << 20 => {}
            Err(error) if try_again(&error) => {}
            _ => self.pipe = None,
        }
        if self.bytes.len() > 2 * self.keep {
            self.bytes.drain(..self.bytes.len() - self.keep);
        }
    }

    fn finish(mut self) -> Vec<u8> {
        self.drain();
        self.bytes
            .split_off(self.bytes.len().saturating_sub(self.keep))
    }
}

pub(super) fn run(
    words: &[String],
    directory: &Path,
    mut input: &[u8],
    limit: Option<Duration>,
    guard: &Guard,
    stop: &Stop,
) -> Result<Output> {
    let (program, arguments) = words.split_first().context("its `command` is empty")?;
    let mut command = Command::new(if program.contains('/') {
        directory.join(program)
    } else {
        program.into()
    });
    command
        .args(arguments)
        .current_dir(directory)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let ticket = guard.watch(&mut command);
    let began = Instant::now();
    let mut child = command
        .spawn()
        .with_context(|| format!("cannot start `{program}` in {}", directory.display()))?;
    let pid = Pid::from_child(&child);
    let mut stdin = non_blocking(child.stdin.take());
    let mut stdout = Tail {
        pipe: non_blocking(child.stdout.take()),
        bytes: Vec::new(),
        keep: KEPT_STDOUT,
    };
    let mut stderr = Tail {
        pipe: non_blocking(child.stderr.take()),
        bytes: Vec::new(),
        keep: KEPT_STDERR,
    };

    let mut pause = Duration::from_micros(20);
    let cut_short = loop {
        match stdin.as_mut().map(|pipe| pipe.write(input)) {
            Some(Ok(written)) if written < input.len() => input = &input[written..],
            Some(Err(error)) if try_again(&error) => {}
            _ => stdin = None,
        }
        stdout.drain();
        stderr.drain();
        let left = limit.map_or(Duration::MAX, |limit| limit.saturating_sub(began.elapsed()));
        if stop.requested() {
            break Some(Ending::Stopped);
        } else if left.is_zero() {
            break limit.map(Ending::TimedOut);
        }
        // NOWAIT leaves a zombie, so the group's number cannot be reused before it is killed.
        if !matches!(
            waitid(
                WaitId::Pid(pid),
                WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT
            ),
            Ok(None)
        ) {
            break None;
        }
        let pipes = [
            (&stdin, PollFlags::OUT),
            (&stdout.pipe, PollFlags::IN),
            (&stderr.pipe, PollFlags::IN),
        ];
        let mut open: Vec<_> = pipes
            .iter()
            .filter_map(|(pipe, flags)| Some(PollFd::new(pipe.as_ref()?, *flags)))
            .collect();
        // Closed pipes usually mean that the exit is microseconds away.
        let wait = if open.is_empty() {
            pause
        } else {
            LONGEST_PAUSE
        };
        pause = if open.is_empty() {
            (pause + pause / 2).min(LONGEST_PAUSE)
        } else {
            pause
        };
        let _ = poll(&mut open, Timespec::try_from(wait.min(left)).ok().as_ref());
    };
    let seconds = began.elapsed().as_secs_f64();
    let _ = (
        kill_process_group(pid, Signal::KILL),
        kill_process(pid, Signal::KILL),
    );
    drop(ticket);
    let (status, cpu_seconds) = reap(pid).context("cannot wait for a solver")?;
    let ending = cut_short.unwrap_or(Ending::Exited(status));
    Ok(Output {
        ending,
        stdout: stdout.finish(),
        stderr: stderr.finish(),
        seconds,
        cpu_seconds,
    })
}

/// The exit status, and the CPU time of the process and the children it waited for.
fn reap(pid: Pid) -> io::Result<(ExitStatus, f64)> {
    loop {
        let mut status = 0;
        // SAFETY: `rusage` is plain integers, for which zero is valid, and both pointers are to live locals.
        let (result, usage) = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            (
                libc::wait4(pid.as_raw_pid(), &raw mut status, 0, &raw mut usage),
                usage,
            )
        };
        if result >= 0 {
            let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
            return Ok((
                ExitStatus::from_raw(status),
                seconds(usage.ru_utime) + seconds(usage.ru_stime),
            ));
        }
        let error = io::Error::last_os_error();
        if !try_again(&error) {
            return Err(error);
        }
    }
}
