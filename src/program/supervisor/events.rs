//! The events that wake a supervisor: signals, the exit of a child, and the exit of the runner.

use std::io::{self, Read};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use signal_hook::consts::{SIGCHLD, SIGCONT, SIGHUP, SIGINT, SIGTERM, SIGTSTP};
use signal_hook::flag;

/// The flags and the socket through which signal handlers notify a supervisor.
pub(super) struct Events {
    /// A socket that becomes readable when a child process has ended.
    child_ended: UnixStream,
    /// Holds 1 from SIGTSTP, which `scontrol suspend` sends first, until SIGCONT, and otherwise 0.
    suspended: Arc<AtomicUsize>,
    resumed: Arc<AtomicBool>,
    asked_to_end: Arc<AtomicBool>,
}

impl Events {
    pub fn install() -> io::Result<Self> {
        // The runner decides when to stop. A handler, unlike ignoring, is not passed on by exec.
        let asked_to_end = Arc::default();
        for signal in [SIGINT, SIGTERM, SIGHUP] {
            flag::register(signal, Arc::clone(&asked_to_end))?;
        }

        let (child_ended, sender) = UnixStream::pair()?;
        child_ended.set_nonblocking(true)?;
        signal_hook::low_level::pipe::register(SIGCHLD, sender)?;

        let events = Self {
            child_ended,
            suspended: Arc::default(),
            resumed: Arc::default(),
            asked_to_end,
        };
        flag::register_usize(SIGTSTP, Arc::clone(&events.suspended), 1)?;
        flag::register_usize(SIGCONT, Arc::clone(&events.suspended), 0)?;
        flag::register(SIGCONT, Arc::clone(&events.resumed))?;
        Ok(events)
    }

    /// Returns whether the process has been suspended at any time since the last call.
    pub fn take_suspension(&self) -> bool {
        self.resumed.swap(false, SeqCst) || self.suspended.load(SeqCst) == 1
    }

    /// Returns whether SIGINT, SIGTERM or SIGHUP has arrived since the last call.
    pub fn take_request_to_end(&self) -> bool {
        self.asked_to_end.swap(false, SeqCst)
    }

    /// Waits until a child ends, one of `others` is ready, or the timeout passes. Returns false if the runner,
    /// which is this process's parent, has closed its pipe.
    pub fn wait<'a>(&self, others: impl Iterator<Item = PollFd<'a>>, timeout: Duration) -> bool {
        let requests = io::stdin();
        // The runner sends nothing during a run, so any event on its pipe is the end.
        let mut interests = vec![
            PollFd::new(&requests, PollFlags::IN),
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
