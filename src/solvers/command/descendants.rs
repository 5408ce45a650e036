//! The processes below a supervisor, all of which belong to its one run.
//!
//! They are found in /proc. Where there is none, only the program's own process group is reached.

use std::fs;

use rustix::io::Errno;
use rustix::process::{
    Pid, Signal, WaitOptions, getpid, getppid, kill_process, kill_process_group, wait,
};

struct Process {
    pid: Pid,
    parent: Option<Pid>,
    is_stopped: bool,
}

impl Process {
    /// From "PID (NAME) STATE PARENT …", where the name may hold anything.
    fn read(pid: Pid) -> Option<Self> {
        let stat = fs::read(format!("/proc/{}/stat", pid.as_raw_pid())).ok()?;
        let stat = String::from_utf8_lossy(&stat);
        let mut fields = stat.rsplit_once(')')?.1.split_whitespace();

        Some(Self {
            pid,
            is_stopped: fields.next()? == "T",
            parent: Pid::from_raw(fields.next()?.parse().ok()?),
        })
    }

    fn all() -> Vec<Self> {
        let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
        let pids =
            entries.filter_map(|entry| Pid::from_raw(entry.file_name().to_str()?.parse().ok()?));
        pids.filter_map(Self::read).collect()
    }
}

fn children_of(parent: Pid, processes: &[Process]) -> impl Iterator<Item = Pid> {
    let children = processes
        .iter()
        .filter(move |process| process.parent == Some(parent));
    children.map(|process| process.pid)
}

pub(super) fn is_parent_stopped() -> bool {
    getppid()
        .and_then(Process::read)
        .is_some_and(|parent| parent.is_stopped)
}

pub(super) fn signal_all(signal: Signal) {
    let processes = Process::all();
    let mut unvisited: Vec<Pid> = children_of(getpid(), &processes).collect();
    while let Some(pid) = unvisited.pop() {
        let _ = kill_process(pid, signal);
        unvisited.extend(children_of(pid, &processes));
    }
}

/// Collects the children that have ended, and returns the raw status of `program` if it is one.
pub(super) fn reap_ended(program: Pid) -> Option<i32> {
    while let Ok(Some((pid, status))) = wait(WaitOptions::NOHANG) {
        if pid == program {
            return Some(status.as_raw());
        }
    }
    None
}

/// Returns once no descendant is left, except any that this user may not kill.
pub(super) fn kill_all(program: Pid) {
    if kill_process_group(program, Signal::KILL).is_ok() {
        let _ = rustix::process::waitpgid(program, WaitOptions::empty());
    }

    // A dead child's own children become this process's, so each round reaches one level deeper.
    // Only children are signalled, whose numbers cannot be reused before they are waited for.
    loop {
        match wait(WaitOptions::NOHANG) {
            Ok(Some(_)) | Err(Errno::INTR) => continue,
            Ok(None) => {}
            Err(_no_children) => return,
        }

        let processes = Process::all();
        let killed = children_of(getpid(), &processes)
            .filter(|&child| kill_process(child, Signal::KILL).is_ok())
            .count();
        if killed == 0 {
            return;
        }
        let _ = wait(WaitOptions::empty());
    }
}

/// The CPU time of all the descendants that have been waited for so far.
pub(super) fn cpu_seconds() -> f64 {
    // SAFETY: `rusage` is plain integers, for which zero is valid, and the pointer is to a local.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &raw mut usage);
        usage
    };

    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    seconds(usage.ru_utime) + seconds(usage.ru_stime)
}
