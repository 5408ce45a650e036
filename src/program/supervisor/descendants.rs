//! Finding, signalling and waiting for the descendants of a supervisor, which all belong to its current run.
//!
//! They are found in /proc. On a system without /proc, only the program's own process group is reached.

use std::collections::HashSet;
use std::fs;

use rustix::io::Errno;
use rustix::process::{Pid, Signal, getpid, getppid, kill_process, kill_process_group};

/// The number of bytes in a unit of `ru_maxrss`, which is in kilobytes except on macOS.
const RESIDENT_UNIT: u64 = if cfg!(target_os = "macos") { 1 } else { 1024 };

#[derive(Clone, Copy)]
pub(super) struct Process {
    pub pid: Pid,
    pub parent: Option<Pid>,
    is_stopped: bool,
    /// Whether the process is running or waiting for the disk, and not sleeping.
    pub is_busy: bool,
}

impl Process {
    /// Reads /proc/PID/stat, whose form is "PID (NAME) STATE PARENT …". The name may hold any character.
    fn read(pid: Pid) -> Option<Self> {
        let stat = fs::read(format!("/proc/{}/stat", pid.as_raw_pid())).ok()?;
        let stat = String::from_utf8_lossy(&stat);
        let mut fields = stat.rsplit_once(')')?.1.split_whitespace();

        let state = fields.next()?;
        Some(Self {
            pid,
            is_stopped: state == "T",
            is_busy: matches!(state, "R" | "D"),
            parent: Pid::from_raw(fields.next()?.parse().ok()?),
        })
    }
}

pub(super) fn is_parent_stopped() -> bool {
    getppid()
        .and_then(Process::read)
        .is_some_and(|parent| parent.is_stopped)
}

/// The processes of one run: the program, and everything that it has started.
pub(super) struct Descendants {
    program: Pid,
    /// The program's raw exit status, once it has been waited for.
    pub status: Option<i32>,
    /// The largest peak resident memory of any one process that has ended, in bytes.
    pub largest_resident: u64,
    /// The total CPU time of the processes that have been waited for.
    pub cpu_seconds: f64,
    /// The processes that are known not to be descendants, and so need not be read from /proc again.
    unrelated: HashSet<Pid>,
}

impl Descendants {
    pub fn of(program: Pid) -> Self {
        Self {
            program,
            status: None,
            largest_resident: 0,
            cpu_seconds: 0.0,
            unrelated: HashSet::new(),
        }
    }

    /// Lists the living descendants, each after its parent.
    pub fn list(&mut self) -> Vec<Process> {
        let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
        let present: HashSet<Pid> = entries
            .filter_map(|entry| Pid::from_raw(entry.file_name().to_str()?.parse().ok()?))
            .collect();
        self.unrelated.retain(|pid| present.contains(pid));

        let own = getpid();
        let unknown = present.difference(&self.unrelated);
        let mut unknown: Vec<Process> = unknown.filter_map(|&pid| Process::read(pid)).collect();
        unknown.retain(|process| process.pid != own);

        // A process whose parent has just ended cannot be classified yet, and is read again next time.
        let mut family = HashSet::from([own]);
        let mut descendants = Vec::new();
        loop {
            let before = unknown.len();
            unknown.retain(|process| match process.parent {
                Some(parent) if family.contains(&parent) => {
                    family.insert(process.pid);
                    descendants.push(*process);
                    false
                }
                Some(parent) if !self.unrelated.contains(&parent) => true,
                _ => {
                    self.unrelated.insert(process.pid);
                    false
                }
            });
            if unknown.len() == before {
                return descendants;
            }
        }
    }

    pub fn signal_all(&mut self, signal: Signal) {
        let processes = self.list();
        if processes.is_empty() {
            let _ = kill_process_group(self.program, signal);
        }
        for process in processes {
            let _ = kill_process(process.pid, signal);
        }
    }

    /// Waits for the child processes that have ended, without blocking, and returns whether any child is left.
    pub fn reap(&mut self) -> bool {
        loop {
            match self.wait(-1, libc::WNOHANG) {
                Ok(true) | Err(Errno::INTR) => {}
                Ok(false) => return true,
                Err(_no_children) => return false,
            }
        }
    }

    /// Kills all descendants and waits for them, except any that this user is not allowed to kill.
    pub fn kill_all(&mut self) {
        if kill_process_group(self.program, Signal::KILL).is_ok() {
            let _ = self.wait(-self.program.as_raw_pid(), 0);
        }

        // A dead child's own children become this process's, so each round reaches one level deeper.
        // Only children are signalled, whose numbers cannot be reused before they are waited for.
        while self.reap() {
            let processes = self.list();
            let killed = processes
                .iter()
                .filter(|process| process.parent == Some(getpid()))
                .filter(|child| kill_process(child.pid, Signal::KILL).is_ok())
                .count();
            if killed == 0 {
                return;
            }
            let _ = self.wait(-1, 0);
        }
    }

    /// Calls `wait4`, which reports a child's CPU time and peak memory. Returns whether a child had ended.
    fn wait(&mut self, which: libc::pid_t, options: i32) -> Result<bool, Errno> {
        let mut status = 0;
        // SAFETY: `rusage` is plain integers, for which zero is valid, and the pointers are to locals.
        let (pid, usage) = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            let pid = libc::wait4(which, &raw mut status, options, &raw mut usage);
            (pid, usage)
        };
        if pid < 0 {
            return Err(
                Errno::from_io_error(&std::io::Error::last_os_error()).unwrap_or(Errno::CHILD)
            );
        }

        if pid == self.program.as_raw_pid() {
            self.status = Some(status);
        }
        let resident = usage.ru_maxrss as u64 * RESIDENT_UNIT;
        self.largest_resident = self.largest_resident.max(resident);
        let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
        self.cpu_seconds += seconds(usage.ru_utime) + seconds(usage.ru_stime);
        Ok(pid > 0)
    }
}
