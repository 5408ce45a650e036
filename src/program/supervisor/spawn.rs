//! Starting a program.

use std::io;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use super::scratch::ScratchFolder;
use super::workspace::Workspace;
use crate::program::messages::{COPY_PLACEHOLDER, LaunchRequest};
use crate::program::startup::program_path;

pub(crate) fn spawn(
    request: &LaunchRequest,
    workspace: &Workspace,
    scratch: Option<&ScratchFolder>,
) -> io::Result<Child> {
    let start = scratch.map_or(Path::new(&request.directory), |folder| &folder.start);
    let top = scratch.map(|folder| folder.top.to_string_lossy());
    let filled = |word: &str| word.replace(COPY_PLACEHOLDER, top.as_deref().unwrap_or_default());

    let arguments = request.arguments.iter();
    let mut command = Command::new(program_path(&filled(&request.program), start));
    command
        .args(arguments.map(|word| filled(&word.with_file(&workspace.instance_file))))
        .env("PWD", start)
        .env("TMPDIR", &workspace.temporary)
        // Python would otherwise hold its answers back in a buffer, until after the time limit.
        .env("PYTHONUNBUFFERED", "1")
        .envs(
            request
                .env
                .iter()
                .map(|(name, value)| (name, filled(value))),
        )
        .current_dir(start)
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
