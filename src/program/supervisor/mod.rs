//! The supervisor: a second tracker process that starts a program, monitors it and kills it.

mod descendants;
mod events;
mod memory;
mod monitor;
mod pipes;

use std::io::{self, BufRead};

use anyhow::Result;

use super::messages::send;
use super::scratch::remove_tree;
use super::workspace::create_root;
use events::Events;

/// Runs this process as a supervisor, until the runner closes its stdin or dies.
///
/// It first sends the path of a new private folder, which it removes at the end, so that the folder goes even if
/// the runner is killed. Then it answers each launch request on stdin with a report on stdout.
pub(crate) fn supervise() -> Result<()> {
    // In a session with no terminal, a program that opens /dev/tty fails at once. In the
    // background of the user's terminal it would be stopped, and hang.
    rustix::process::setsid()?;
    // Orphans of any depth, group or session then become this process's children.
    #[cfg(target_os = "linux")]
    rustix::process::set_child_subreaper(Some(rustix::process::getpid()))?;
    let events = Events::install()?;

    let root = create_root().map_err(|error| error.to_string());
    let outcome = send(&mut io::stdout(), &root).and_then(|()| serve(&events));
    if let Ok(root) = root {
        remove_tree(root.as_ref());
    }
    outcome
}

fn serve(events: &Events) -> Result<()> {
    for line in io::stdin().lock().lines() {
        match monitor::run(&serde_json::from_str(&line?)?, events).transpose() {
            Some(report) => send(&mut io::stdout(), &report)?,
            None => break,
        }
    }
    Ok(())
}
