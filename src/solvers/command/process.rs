//! One run, as its supervisor sees it: start the program, serve it, time it, and end all of it.

use std::io::{self, Read};
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal};
use signal_hook::consts::{SIGCHLD, SIGCONT, SIGHUP, SIGINT, SIGTERM, SIGTSTP};
use signal_hook::flag;

use super::descendants;
use super::messages::{Ending, Order, Report};
use super::pipes::Pipes;
use crate::host::{AwakeClock, TICK};

/// How soon after Ctrl-Z has stopped the runner its programs stop too.
const CHECK_RUNNER_EVERY: Duration = Duration::from_millis(100);

/// What signals tell a supervisor.
pub(super) struct Events {
    /// Readable once a child has ended.
    child_ended: UnixStream,
    /// 1 from SIGTSTP, with which `scontrol suspend` begins, until SIGCONT.
    suspended: Arc<AtomicUsize>,
    resumed: Arc<AtomicBool>,
}

impl Events {
    pub fn install() -> io::Result<Self> {
        // The runner decides when to stop. A handler, unlike ignoring, is not passed on by exec.
        for signal in [SIGINT, SIGTERM, SIGHUP] {
            flag::register(signal, Arc::default())?;
        }

        let (child_ended, sender) = UnixStream::pair()?;
        child_ended.set_nonblocking(true)?;
        signal_hook::low_level::pipe::register(SIGCHLD, sender)?;

        let events = Self {
            child_ended,
            suspended: Arc::default(),
            resumed: Arc::default(),
        };
        flag::register_usize(SIGTSTP, Arc::clone(&events.suspended), 1)?;
        flag::register_usize(SIGCONT, Arc::clone(&events.suspended), 0)?;
        flag::register(SIGCONT, Arc::clone(&events.resumed))?;
        Ok(events)
    }

    /// Whether any of the time since the last call was a suspension.
    fn take_suspension(&self) -> bool {
        self.resumed.swap(false, SeqCst) || self.suspended.load(SeqCst) == 1
    }

    /// Waits for a child's end or for `others`, and returns whether the runner is still there.
    fn wait<'a>(&self, others: impl Iterator<Item = PollFd<'a>>, timeout: Duration) -> bool {
        let orders = io::stdin();
        // The runner sends nothing during a run, so any event on its pipe is the end.
        let mut interests = vec![
            PollFd::new(&orders, PollFlags::IN),
            PollFd::new(&self.child_ended, PollFlags::IN),
        ];
        for other in others {
            interests.push(other);
        }
        let _ = poll(&mut interests, Timespec::try_from(timeout).ok().as_ref());

        if !interests[1].revents().is_empty() {
            let _ = (&self.child_ended).read_to_end(&mut Vec::new());
        }
        interests[0].revents().is_empty()
    }
}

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
