//! Starting a program.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use super::workspace::Workspace;
use crate::program::messages::Order;

pub(crate) fn spawn(order: &Order, workspace: &Workspace) -> io::Result<Child> {
    let arguments = order.arguments.iter();
    let mut command = Command::new(&order.program);
    command
        .args(arguments.map(|word| word.with_file(&workspace.instance_file)))
        .env("PWD", &workspace.start)
        .env("TMPDIR", &workspace.temporary)
        .envs(&order.env)
        .current_dir(&workspace.start)
        .process_group(0)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());

    // SAFETY: between fork and exec the closure makes one system call, and allocates nothing.
    unsafe {
        command.pre_exec(|| {
            // In case the supervisor itself is killed.
            #[cfg(target_os = "linux")]
            rustix::process::set_parent_process_death_signal(Some(rustix::process::Signal::KILL))?;
            Ok(())
        });
    }
    command.spawn()
}
