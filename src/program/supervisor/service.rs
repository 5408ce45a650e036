//! The life of a supervising process: an order in on stdin, a run, and a report out on stdout.

use std::io::{self, BufRead, Write};

use anyhow::Result;

use super::events::Events;
use super::monitor;
use super::scratch::ScratchFolders;
use crate::program::messages::LaunchRequest;

/// Returns when the runner closes stdin, by choice or by dying.
pub(crate) fn supervise() -> Result<()> {
    // In a session with no terminal, a program that opens /dev/tty fails at once. In the
    // background of the user's terminal it would be stopped, and hang.
    rustix::process::setsid()?;
    // Orphans of any depth, group or session then become this process's children.
    #[cfg(target_os = "linux")]
    rustix::process::set_child_subreaper(Some(rustix::process::getpid()))?;
    let events = Events::install()?;
    let mut folders = ScratchFolders::default();

    for line in io::stdin().lock().lines() {
        let request: LaunchRequest = serde_json::from_str(&line?)?;
        let Some(report) = monitor::run(&request, &mut folders, &events).transpose() else {
            break;
        };

        let mut stdout = io::stdout().lock();
        stdout.write_all((serde_json::to_string(&report)? + "\n").as_bytes())?;
        stdout.flush()?;
    }
    Ok(())
}
