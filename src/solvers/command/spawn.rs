//! Starting a program, with its instance file.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

use super::messages::Order;

const ONLY_THE_OWNER: u32 = 0o700;

/// In a private folder, which goes with all that it holds when this is dropped.
pub(super) struct InstanceFile {
    _folder: TempDir,
    path: String,
}

impl InstanceFile {
    /// `None` for a program that is given none.
    pub fn write(order: &Order) -> io::Result<Option<Self>> {
        let Some((name, contents)) = &order.instance_file else {
            return Ok(None);
        };

        let folder = tempfile::Builder::new()
            .prefix("tracker-run-")
            .permissions(Permissions::from_mode(ONLY_THE_OWNER))
            .tempdir()?;
        let path = folder.path().join(name).into_os_string().into_string();
        let path = path.map_err(|_| io::Error::other("the path is not UTF-8"))?;
        fs::write(&path, contents)?;

        Ok(Some(Self {
            _folder: folder,
            path,
        }))
    }
}

pub(super) fn spawn(order: &Order, file: Option<&InstanceFile>) -> io::Result<Child> {
    let path = file.map_or("", |file| &file.path);
    let mut command = Command::new(&order.program);
    command
        .args(order.arguments.iter().map(|word| word.with_file(path)))
        .envs(&order.env)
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
            rustix::process::set_parent_process_death_signal(Some(rustix::process::Signal::KILL))?;
            Ok(())
        });
    }
    command.spawn()
}
