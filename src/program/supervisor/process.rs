//! One run, as its supervisor sees it: start the program, serve it, time it, and end all of it.

use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal};

use super::descendants::{self, Descendants};
use super::events::Events;
use super::memory::Gauge;
use super::pipes::Pipes;
use super::scratch::ScratchFolders;
use super::spawn::spawn;
use super::workspace::Workspace;
use crate::host::{AwakeClock, TICK};
use crate::program::messages::{Ending, NotStarted, Order, RunReport};
use crate::program::output::listener::{Closing, Listener};
use crate::program::output::tail::Tail;

/// How soon after Ctrl-Z has stopped the runner its programs stop too.
const CHECK_RUNNER_EVERY: Duration = Duration::from_millis(100);
/// The time from SIGTERM to SIGKILL is enough to print statistics and remove temporary files.
const GRACE: Duration = Duration::from_secs(1);
/// After the program has exited, a filter such as `tee` may still be passing its output on. It is
/// waited for until it has been idle this long, or until the longest wait is over.
const IDLE_STDOUT: Duration = Duration::from_millis(400);
const LONGEST_DRAIN: Duration = Duration::from_secs(2);
/// Nothing is read from stderr, so a child that holds only that gets less time.
const IDLE_STDERR: Duration = Duration::from_millis(50);
/// These empty the largest pipe that Linux lets a user have, and end even if a writer has survived.
const LAST_READS: usize = 17;

/// `None` if the runner gave the run up, or died.
pub(crate) fn run(
    order: &Order,
    folders: &mut ScratchFolders,
    events: &Events,
) -> Result<Option<RunReport>, NotStarted> {
    let unwritable = |error: std::io::Error| NotStarted::Workspace(error.to_string());
    let workspace = Workspace::create(order).map_err(unwritable)?;
    let scratch = order.scratch.as_ref().map(|it| folders.prepare(it));
    let scratch = scratch.transpose().map_err(unwritable)?;

    let cpu_before = descendants::cpu_seconds();
    let gauge = Gauge::start();
    events.take_suspension();
    events.take_request_to_end();
    let clock = AwakeClock::start();

    let child = spawn(order, &workspace, scratch);
    let mut child = child.map_err(|error| NotStarted::Program(error.to_string()))?;
    let mut attendant = Attendant {
        order,
        events,
        descendants: Descendants::of(Pid::from_child(&child)),
        pipes: Pipes::take(&mut child, order.input.as_bytes()),
        listener: Listener::new(&order.reading, order.time_limit),
        stderr: Tail::new(order.kept_bytes),
        stdout_at: Duration::ZERO,
        closing: Closing::Killed,
        clock,
        gauge,
        runner_checked_at: Instant::now(),
    };

    let ended = attendant.attend();
    attendant.descendants.kill_all();
    Ok(ended.map(|(ending, at)| attendant.report(ending, at, cpu_before)))
}

/// Each of its waits gives `None` if the runner has gone.
struct Attendant<'a> {
    order: &'a Order,
    events: &'a Events,
    descendants: Descendants,
    pipes: Pipes<'a>,
    listener: Listener<'a>,
    stderr: Tail,
    /// The time at which something last arrived on stdout.
    stdout_at: Duration,
    closing: Closing,
    clock: AwakeClock,
    gauge: Gauge,
    runner_checked_at: Instant,
}

impl Attendant<'_> {
    /// How the run ended, and when.
    fn attend(&mut self) -> Option<(Ending, Duration)> {
        let limit = self.order.time_limit;
        loop {
            let elapsed = self.serve();
            self.descendants.reap();

            if let Some(ending) = self.out_of_memory() {
                return Some((ending, elapsed));
            }
            if let Some(status) = self.descendants.status {
                let at = self.drain()?;
                return Some((self.out_of_memory().unwrap_or(Ending::Exited(status)), at));
            }
            if let Some(limit) = limit.filter(|&limit| elapsed >= limit) {
                if self.listener.is_anytime() {
                    self.ask_to_end(elapsed + GRACE)?;
                }
                return Some((Ending::TimedOut(limit), elapsed));
            }

            self.wait(limit.map_or(TICK, |limit| limit - elapsed))?;
        }
    }

    /// Reads what is still on its way after the program has exited. Returns when the run ended: at
    /// the exit, or with the last of its output.
    fn drain(&mut self) -> Option<Duration> {
        let exited_at = self.clock.read();
        let limit = self.order.time_limit.unwrap_or(Duration::MAX);
        let deadline = limit.clamp(exited_at + IDLE_STDOUT, exited_at + LONGEST_DRAIN);

        let mut busy_at = exited_at;
        loop {
            let now = self.serve();
            let patience = match (self.pipes.stdout.is_open(), self.pipes.stderr.is_open()) {
                (true, _) => IDLE_STDOUT,
                (false, true) => IDLE_STDERR,
                (false, false) => break,
            };
            if self.pipes.stdout.is_open() && self.descendants.list().iter().any(|it| it.is_busy) {
                busy_at = now;
            }
            if now >= deadline.min(busy_at.max(self.stdout_at) + patience) {
                break;
            }
            self.wait(TICK)?;
        }

        if self.pipes.stdout.is_open() {
            self.closing = Closing::HeldOpen;
            return Some(exited_at);
        }
        self.closing = Closing::Whole;
        Some(exited_at.max(self.stdout_at))
    }

    /// Moves what can be moved now, and returns the time.
    fn serve(&mut self) -> Duration {
        self.pipes.feed();
        let output = self.pipes.stdout.read();
        if self.events.take_suspension() {
            self.clock.skip();
        }

        let elapsed = self.clock.read();
        if !output.is_empty() {
            self.stdout_at = elapsed;
        }
        self.listener.hear(output, elapsed);
        self.stderr.push(&self.pipes.stderr.read());
        elapsed
    }

    fn out_of_memory(&self) -> Option<Ending> {
        let limit = self.order.memory_limit?;
        let peak = self.gauge.certain_peak(&self.descendants);
        (peak > limit.bytes()).then_some(Ending::OutOfMemory(limit))
    }

    /// Returns when something has happened, or after at most `longest`.
    fn wait(&mut self, longest: Duration) -> Option<()> {
        if self.runner_checked_at.elapsed() >= CHECK_RUNNER_EVERY {
            self.runner_checked_at = Instant::now();
            if descendants::is_parent_stopped() {
                self.pause_with_runner()?;
                self.clock.skip();
            }
        }

        self.gauge.watch(&mut self.descendants);
        self.events
            .wait(self.pipes.interests(), longest.min(TICK))
            .then_some(())
    }

    /// The terminal's Ctrl-Z reaches only the runner.
    fn pause_with_runner(&mut self) -> Option<()> {
        while descendants::is_parent_stopped() {
            // Again each time, for a process that was being forked the time before.
            self.descendants.signal_all(Signal::STOP);
            self.events
                .wait(std::iter::empty(), CHECK_RUNNER_EVERY)
                .then_some(())?;
        }
        self.descendants.signal_all(Signal::CONT);
        Some(())
    }

    fn ask_to_end(&mut self, deadline: Duration) -> Option<()> {
        self.descendants.signal_all(Signal::TERM);
        loop {
            let elapsed = self.serve();
            if !self.descendants.reap() || elapsed >= deadline || self.out_of_memory().is_some() {
                return Some(());
            }
            self.wait(deadline - elapsed)?;
        }
    }

    fn report(mut self, ending: Ending, at: Duration, cpu_before: f64) -> RunReport {
        let has_exited = matches!(ending, Ending::Exited(_));
        let heard_at = if has_exited { at } else { self.clock.read() };
        for _ in 0..LAST_READS {
            self.listener.hear(self.pipes.stdout.read(), heard_at);
            self.stderr.push(&self.pipes.stderr.read());
        }

        RunReport {
            ending,
            stdout: self.listener.stdout.last(self.order.kept_bytes),
            stderr: self.stderr.last(self.order.kept_bytes),
            heard: self.listener.finish(heard_at, self.closing),
            seconds: at.as_secs_f64(),
            cpu_seconds: (descendants::cpu_seconds() - cpu_before).max(0.0),
            peak_memory: self.gauge.peak(&self.descendants),
            was_signalled: self.events.take_request_to_end(),
        }
    }
}
