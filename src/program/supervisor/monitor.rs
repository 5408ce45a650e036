//! Monitoring one run in the supervisor: starting the program, serving its pipes, enforcing its limits and
//! killing it.

use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal};

use super::descendants::{self, Descendants};
use super::events::Events;
use super::memory::MemoryMonitor;
use super::pipes::Pipes;
use crate::host::{AwakeClock, TICK};
use crate::program::messages::{LaunchRequest, RunReport, Termination};
use crate::program::output::stdout_reader::{StdoutEnd, StdoutReader};
use crate::program::output::tail::Tail;
use crate::program::startup::program_path;

/// The interval between checks of whether Ctrl-Z has stopped the runner, in which case the program is stopped
/// too.
const CHECK_RUNNER_EVERY: Duration = Duration::from_millis(100);
/// The time from SIGTERM to SIGKILL, which is enough for a program to print statistics and remove temporary
/// files.
const GRACE: Duration = Duration::from_secs(1);
/// How long stdout may be idle after the program's exit before reading ends. A filter such as `tee` may still be
/// passing output on.
const IDLE_STDOUT: Duration = Duration::from_millis(400);
/// The longest time for which output is read after the program's exit.
const LONGEST_DRAIN: Duration = Duration::from_secs(2);
/// How long stderr is read after the program's exit once stdout has closed. It is short, as stderr holds no
/// answer.
const IDLE_STDERR: Duration = Duration::from_millis(50);
/// The number of reads after a run has ended. They empty the largest pipe that Linux allows a user, and are
/// bounded in case a writer has survived.
const LAST_READS: usize = 17;

/// Runs a program to its end. Returns `None` if the runner has cancelled the run or died, and an error with the
/// system's message if the program cannot be started.
pub(super) fn run(request: &LaunchRequest, events: &Events) -> Result<Option<RunReport>, String> {
    let memory = MemoryMonitor::start();
    events.take_suspension();
    events.take_request_to_end();
    let clock = AwakeClock::start();

    let mut child = spawn(request).map_err(|error| error.to_string())?;
    let mut monitor = RunMonitor {
        request,
        events,
        descendants: Descendants::of(Pid::from_child(&child)),
        pipes: Pipes::take(&mut child, request.input.as_bytes()),
        reader: StdoutReader::new(&request.rules, request.time_limit),
        stderr: Tail::new(request.kept_bytes),
        stdout_at: Duration::ZERO,
        stdout_end: StdoutEnd::Killed,
        clock,
        memory,
        runner_checked_at: Instant::now(),
    };

    let ended = monitor.watch();
    monitor.descendants.kill_all();
    Ok(ended.map(|(termination, at)| monitor.report(termination, at)))
}

fn spawn(request: &LaunchRequest) -> std::io::Result<Child> {
    let mut command = Command::new(program_path(&request.program, request.directory.as_ref()));
    command
        .args(&request.arguments)
        .env("PWD", &request.directory)
        .envs(&request.env)
        .current_dir(&request.directory)
        .process_group(0)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());

    // SAFETY: between fork and exec the closure makes one system call, and allocates nothing.
    unsafe {
        command.pre_exec(|| {
            // In case the supervisor itself is killed.
            #[cfg(target_os = "linux")]
            rustix::process::set_parent_process_death_signal(Some(Signal::KILL))?;
            Ok(())
        });
    }
    command.spawn()
}

/// The state of one running program. Each method that waits returns `None` if the runner process has gone.
struct RunMonitor<'a> {
    request: &'a LaunchRequest,
    events: &'a Events,
    descendants: Descendants,
    pipes: Pipes<'a>,
    reader: StdoutReader<'a>,
    stderr: Tail,
    /// The time at which something last arrived on stdout.
    stdout_at: Duration,
    stdout_end: StdoutEnd,
    clock: AwakeClock,
    memory: MemoryMonitor,
    runner_checked_at: Instant,
}

impl RunMonitor<'_> {
    /// Serves the program until it exits or passes a limit, and returns how and when the run ended.
    fn watch(&mut self) -> Option<(Termination, Duration)> {
        let limit = self.request.time_limit;
        loop {
            let elapsed = self.transfer();
            self.descendants.reap();

            if let Some(termination) = self.out_of_memory() {
                return Some((termination, elapsed));
            }
            if let Some(status) = self.descendants.status {
                let at = self.drain()?;
                return Some((
                    self.out_of_memory().unwrap_or(Termination::Exited(status)),
                    at,
                ));
            }
            if let Some(limit) = limit.filter(|&limit| elapsed >= limit) {
                if self.reader.is_anytime() {
                    self.terminate(elapsed + GRACE)?;
                }
                return Some((Termination::TimedOut(limit), elapsed));
            }

            self.wait(limit.map_or(TICK, |limit| limit - elapsed))?;
        }
    }

    /// Reads the output that is still arriving after the program has exited. Returns the time at which the run
    /// ended: that of the exit, or of its last output.
    fn drain(&mut self) -> Option<Duration> {
        let exited_at = self.clock.read();
        let limit = self.request.time_limit.unwrap_or(Duration::MAX);
        let deadline = limit.clamp(exited_at + IDLE_STDOUT, exited_at + LONGEST_DRAIN);

        let mut busy_at = exited_at;
        loop {
            let now = self.transfer();
            let idle_limit = match (self.pipes.stdout.is_open(), self.pipes.stderr.is_open()) {
                (true, _) => IDLE_STDOUT,
                (false, true) => IDLE_STDERR,
                (false, false) => break,
            };
            if self.pipes.stdout.is_open() && self.descendants.list().iter().any(|it| it.is_busy) {
                busy_at = now;
            }
            if now >= deadline.min(busy_at.max(self.stdout_at) + idle_limit) {
                break;
            }
            self.wait(TICK)?;
        }

        if self.pipes.stdout.is_open() {
            self.stdout_end = StdoutEnd::HeldOpen;
            return Some(exited_at);
        }
        self.stdout_end = StdoutEnd::Complete;
        Some(exited_at.max(self.stdout_at))
    }

    /// Writes pending input and reads available output without blocking, and returns the run's elapsed time.
    fn transfer(&mut self) -> Duration {
        self.pipes.write_input();
        let output = self.pipes.stdout.read();
        if self.events.take_suspension() {
            self.clock.skip();
        }

        let elapsed = self.clock.read();
        if !output.is_empty() {
            self.stdout_at = elapsed;
        }
        self.reader.push(output, elapsed);
        self.stderr.push(&self.pipes.stderr.read());
        elapsed
    }

    fn out_of_memory(&self) -> Option<Termination> {
        let limit = self.request.memory_limit?;
        let peak = self.memory.certain_peak(&self.descendants);
        (peak > limit.bytes()).then_some(Termination::OutOfMemory(limit))
    }

    /// Waits for input, output or a child's exit, for at most `longest`. It also samples memory and follows
    /// Ctrl-Z.
    fn wait(&mut self, longest: Duration) -> Option<()> {
        if self.runner_checked_at.elapsed() >= CHECK_RUNNER_EVERY {
            self.runner_checked_at = Instant::now();
            if descendants::is_parent_stopped() {
                self.pause_with_runner()?;
                self.clock.skip();
            }
        }

        self.memory.watch(&mut self.descendants);
        self.events
            .wait(self.pipes.interests(), longest.min(TICK))
            .then_some(())
    }

    /// Keeps the program stopped for as long as the runner is, since the terminal's Ctrl-Z reaches only the
    /// runner.
    fn pause_with_runner(&mut self) -> Option<()> {
        while descendants::is_parent_stopped() {
            // The signal is repeated, to reach any process that was being forked the last time.
            self.descendants.signal_all(Signal::STOP);
            self.events
                .wait(std::iter::empty(), CHECK_RUNNER_EVERY)
                .then_some(())?;
        }
        self.descendants.signal_all(Signal::CONT);
        Some(())
    }

    fn terminate(&mut self, deadline: Duration) -> Option<()> {
        self.descendants.signal_all(Signal::TERM);
        loop {
            let elapsed = self.transfer();
            if !self.descendants.reap() || elapsed >= deadline || self.out_of_memory().is_some() {
                return Some(());
            }
            self.wait(deadline - elapsed)?;
        }
    }

    fn report(mut self, termination: Termination, at: Duration) -> RunReport {
        let has_exited = matches!(termination, Termination::Exited(_));
        let read_at = if has_exited { at } else { self.clock.read() };
        for _ in 0..LAST_READS {
            self.reader.push(self.pipes.stdout.read(), read_at);
            self.stderr.push(&self.pipes.stderr.read());
        }

        RunReport {
            termination,
            stdout: self.reader.stdout.last(self.request.kept_bytes),
            stderr: self.stderr.last(self.request.kept_bytes),
            parsed: self.reader.finish(read_at, self.stdout_end),
            seconds: at.as_secs_f64(),
            cpu_seconds: self.descendants.cpu_seconds,
            peak_memory: self.memory.peak(&self.descendants),
            was_signalled: self.events.take_request_to_end(),
        }
    }
}
