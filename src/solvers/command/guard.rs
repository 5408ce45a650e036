//! A second process that kills the solvers' process groups when this one dies, even by SIGKILL.
//!
//! Each solver writes (ticket, process id) to the guard's pipe before it executes, and the runner writes (ticket, 0)
//! once the group is gone. The pipe closes when the runner dies.

use std::collections::HashMap;
use std::io::{self, PipeWriter, Read, Write};
use std::os::fd::{AsRawFd, BorrowedFd};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};

use rustix::process::{Pid, Signal, getpid, kill_process_group};

/// The hidden subcommand that runs [`keep_guard`].
pub(crate) const GUARD_COMMAND: &str = "guard-solvers";

pub(super) struct Guard {
    pipe: Option<PipeWriter>,
    process: Child,
    tickets: AtomicU32,
}

/// Dropping it tells the guard that the group is gone.
pub(super) struct Ticket<'a> {
    guard: &'a Guard,
    number: u32,
}

fn message(ticket: u32, group: i32) -> [u8; 8] {
    (u64::from(ticket) << 32 | u64::from(group as u32)).to_ne_bytes()
}

impl Guard {
    pub fn start() -> io::Result<Self> {
        let (reader, writer) = io::pipe()?;
        // On Linux this name still works after the binary has been replaced.
        let program = if cfg!(target_os = "linux") {
            "/proc/self/exe".into()
        } else {
            std::env::current_exe()?
        };
        let mut command = Command::new(program);
        command.arg0("tracker").arg(GUARD_COMMAND).process_group(0);
        let process = command
            .stdin(reader)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()?;
        Ok(Self {
            pipe: Some(writer),
            process,
            tickets: AtomicU32::new(0),
        })
    }

    /// Makes the command start in a process group of its own, known to the guard.
    pub fn watch(&self, command: &mut Command) -> Ticket<'_> {
        let number = self.tickets.fetch_add(1, Ordering::Relaxed);
        command.process_group(0);
        if let Some(pipe) = self.pipe.as_ref().map(AsRawFd::as_raw_fd) {
            // SAFETY: between fork and exec the closure only makes async-signal-safe system calls and allocates
            // nothing. The descriptor is open, since the ticket borrows the guard until after the spawn.
            unsafe {
                command.pre_exec(move || {
                    #[cfg(target_os = "linux")]
                    rustix::process::set_parent_process_death_signal(Some(Signal::KILL))?;
                    // If the guard was killed, the write must fail rather than end the solver.
                    libc::signal(libc::SIGPIPE, libc::SIG_IGN);
                    let _ = rustix::io::write(
                        BorrowedFd::borrow_raw(pipe),
                        &message(number, getpid().as_raw_pid()),
                    );
                    libc::signal(libc::SIGPIPE, libc::SIG_DFL);
                    Ok(())
                });
            }
        }
        Ticket {
            guard: self,
            number,
        }
    }
}

impl Drop for Ticket<'_> {
    fn drop(&mut self) {
        if let Some(mut pipe) = self.guard.pipe.as_ref() {
            let _ = pipe.write_all(&message(self.number, 0));
        }
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        self.pipe = None;
        let _ = self.process.wait();
    }
}

/// The guard's whole life.
pub(crate) fn keep_guard() {
    let (mut groups, mut bytes) = (HashMap::new(), [0; 8]);
    while io::stdin().read_exact(&mut bytes).is_ok() {
        let word = u64::from_ne_bytes(bytes);
        match Pid::from_raw((word as i32).max(0)).filter(|group| !group.is_init()) {
            Some(group) => groups.insert(word >> 32, group),
            None => groups.remove(&(word >> 32)),
        };
    }
    for group in groups.into_values() {
        let _ = kill_process_group(group, Signal::KILL);
    }
}
