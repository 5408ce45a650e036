//! Where this process runs, and how it was started.

use super::text::quote;

/// The name of this machine.
pub(crate) fn name() -> String {
    rustix::system::uname()
        .nodename()
        .to_string_lossy()
        .into_owned()
}

/// As a shell would take it.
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
