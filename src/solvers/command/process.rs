//! One run, as its supervisor sees it: start the program, serve it, time it, and end all of it.

use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal};

use super::descendants::{self, Descendants};
use super::events::Events;
use super::listener::Listener;
use super::memory::Gauge;
use super::messages::{Ending, NotStarted, Order, Report};
use super::pipes::Pipes;
use super::spawn::{InstanceFile, spawn};
use super::tail::Tail;
use crate::host::{AwakeClock, TICK};

/// How soon after Ctrl-Z has stopped the runner its programs stop too.
const CHECK_RUNNER_EVERY: Duration = Duration::from_millis(100);
/// From SIGTERM to SIGKILL: enough to print statistics and remove temporary files.
const GRACE: Duration = Duration::from_secs(1);
/// These empty the largest pipe that Linux lets a user have, and end even if a writer has survived.
const LAST_READS: usize = 17;

/// `None` if the runner gave the run up, or died.
pub(super) fn run(order: &Order, events: &Events) -> Result<Option<Report>, NotStarted> {
    let file = InstanceFile::write(order);
    let file = file.map_err(|error| NotStarted::InstanceFile(error.to_string()))?;

    let cpu_before = descendants::cpu_seconds();
    let gauge = Gauge::start();
    events.take_suspension();
    events.take_request_to_end();
    let clock = AwakeClock::start();

    let child = spawn(order, file.as_ref());
    let mut child = child.map_err(|error| NotStarted::Program(error.to_string()))?;
    let mut attendant = Attendant {
        order,
        events,
        descendants: Descendants::of(Pid::from_child(&child)),
        pipes: Pipes::take(&mut child, order.input.as_bytes()),
        listener: Listener::new(&order.reading, order.time_limit),
        stderr: Tail::new(order.kept_bytes),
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
                return Some((Ending::Exited(status), self.clock.read()));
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

    /// Moves what can be moved now, and returns the time.
    fn serve(&mut self) -> Duration {
        self.pipes.feed();
        let output = self.pipes.stdout.read();
        if self.events.take_suspension() {
            self.clock.skip();
        }
        let elapsed = self.clock.read();

        self.listener.hear(&output, elapsed);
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

    fn report(mut self, ending: Ending, at: Duration, cpu_before: f64) -> Report {
        let has_exited = matches!(ending, Ending::Exited(_));
        let heard_at = if has_exited { at } else { self.clock.read() };
        for _ in 0..LAST_READS {
            self.listener.hear(&self.pipes.stdout.read(), heard_at);
            self.stderr.push(&self.pipes.stderr.read());
        }

        Report {
            ending,
            stdout: self.listener.stdout.last(self.order.kept_bytes),
            stderr: self.stderr.last(self.order.kept_bytes),
            heard: self.listener.finish(heard_at, has_exited),
            seconds: at.as_secs_f64(),
            cpu_seconds: (descendants::cpu_seconds() - cpu_before).max(0.0),
            peak_memory: self.gauge.peak(&self.descendants),
            was_signalled: self.events.take_request_to_end(),
        }
    }
}
