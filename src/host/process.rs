//! Facts about the machine that this process runs on, and about how the process was started.

use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::{Mutex, MutexGuard, PoisonError};

use engine::text::quote;

/// Returns the host name of this machine.
pub(crate) fn name() -> String {
    rustix::system::uname()
        .nodename()
        .to_string_lossy()
        .into_owned()
}

/// Returns the command line of this process, quoted for a shell.
pub(crate) fn command_line() -> String {
    let mut line = String::from("tracker");
    for word in std::env::args_os().skip(1) {
        line.push(' ');
        line.push_str(&quote(&word.to_string_lossy()));
    }
    line
}

pub(crate) fn is_slurm_job() -> bool {
    std::env::var_os("SLURM_JOB_ID").is_some()
}

/// Locks a mutex, even if a thread has panicked while holding it.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn all_cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Returns a command that starts the running executable again, with `word` as its subcommand.
pub(crate) fn this_program(word: &str) -> std::io::Result<Command> {
    // On Linux this name still works after the binary has been replaced.
    let program = if cfg!(target_os = "linux") {
        "/proc/self/exe".into()
    } else {
        std::env::current_exe()?
    };

    let mut command = Command::new(program);
    command.arg0("tracker").arg(word);
    Ok(command)
}
