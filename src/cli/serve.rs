use std::io::Write;

use anyhow::Result;

use super::common::console::Console;
use crate::host::say;
use crate::serve::{Server, open_browser};

/// Watch and explore the study in a browser
#[derive(clap::Args)]
#[command(
    after_help = "It listens on this machine only, lets in only those who have the address that it prints, and never \
writes the study.

Examples:
  tracker serve --open
  tracker serve --port 8650     on a cluster, with `ssh -L 8650:127.0.0.1:8650 HOST` on your own machine"
)]
pub(super) struct Arguments {
    /// The port to listen on, or 0 for any free one
    #[arg(long, default_value_t = 0)]
    port: u16,
    /// Open the dashboard in your browser
    #[arg(long)]
    open: bool,
}

pub(super) fn execute(arguments: &Arguments, console: &mut Console) -> Result<()> {
    let tracker = console.suggest("");
    let server = Server::bind(&console.db, tracker.trim_end(), arguments.port)?;

    console.signals.gracefully(|stop| {
        writeln!(console.out, "{}", server.address())?;
        console.out.flush()?;
        say(format!(
            "Serving {}. Anyone with that address can read it. Ctrl-C ends this.",
            console.db.display()
        ));

        if arguments.open {
            open_browser(&server.one_time_address());
        }
        server.run(stop)
    })
}
