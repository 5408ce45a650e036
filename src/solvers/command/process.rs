//! One run, as its supervisor sees it: start the program, serve it, time it, and end all of it.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal};

use super::descendants;
use super::events::Events;
use super::messages::{Ending, Order, Report};
use super::pipes::Pipes;
use crate::host::{AwakeClock, TICK};

/// How soon after Ctrl-Z has stopped the runner its programs stop too.
const CHECK_RUNNER_EVERY: Duration = Duration::from_millis(100);

/// `None` if the runner gave the run up, or died.
pub(super) fn run(order: &Order, events: &Events) -> Option<Report> {
    let cpu_before = descendants::cpu_seconds();
    events.take_suspension();
    let mut clock = AwakeClock::start();

    let mut child = match spawn(order) {
        Ok(child) => child,
        Err(error) => return Some(not_started(&error)),
    };
    let program = Pid::from_child(&child);
    let mut pipes = Pipes::take(&mut child, order.input.as_bytes());

    let ending = attend(program, &mut pipes, &mut clock, order.time_limit, events);
    let seconds = clock.read().as_secs_f64();
    descendants::kill_all(program);

    Some(Report {
        ending: ending?,
        stdout: pipes.stdout.finish(),
        stderr: pipes.stderr.finish(),
        seconds,
        cpu_seconds: (descendants::cpu_seconds() - cpu_before).max(0.0),
    })
}

fn not_started(error: &io::Error) -> Report {
    Report {
        ending: Ending::NotStarted(error.to_string()),
        stdout: String::new(),
        stderr: String::new(),
        seconds: 0.0,
        cpu_seconds: 0.0,
    }
}

fn spawn(order: &Order) -> io::Result<Child> {
    let mut command = Command::new(&order.program);
    command
        .args(&order.arguments)
        .current_dir(&order.directory)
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

fn attend(
    program: Pid,
    pipes: &mut Pipes<'_>,
    clock: &mut AwakeClock,
    limit: Option<Duration>,
    events: &Events,
) -> Option<Ending> {
    let mut runner_checked_at = Instant::now();
    loop {
        if events.take_suspension() {
            clock.skip();
        }
        let elapsed = clock.read();

        pipes.serve();
        if let Some(status) = descendants::reap_ended(program) {
            return Some(Ending::Exited(status));
        }
        if let Some(limit) = limit.filter(|&limit| elapsed >= limit) {
            return Some(Ending::TimedOut(limit));
        }

        if runner_checked_at.elapsed() >= CHECK_RUNNER_EVERY {
            runner_checked_at = Instant::now();
            if descendants::is_parent_stopped() {
                pause_with_runner(events)?;
                clock.skip();
            }
        }

        let timeout = limit.map_or(TICK, |limit| TICK.min(limit - elapsed));
        events.wait(pipes.interests(), timeout).then_some(())?;
    }
}

/// The terminal's Ctrl-Z reaches only the runner. `None` if the runner dies meanwhile.
fn pause_with_runner(events: &Events) -> Option<()> {
    while descendants::is_parent_stopped() {
        // Again each time, for a process that was being forked the time before.
        descendants::signal_all(Signal::STOP);
        events
            .wait(std::iter::empty(), CHECK_RUNNER_EVERY)
            .then_some(())?;
    }
    descendants::signal_all(Signal::CONT);
    Some(())
}
