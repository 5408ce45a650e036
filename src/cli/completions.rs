use std::io::Write;

use anyhow::Result;

use super::common::console::Console;

/// Print a completion script for your shell
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tracker completions bash > ~/.local/share/bash-completion/completions/tracker
  tracker completions fish > ~/.config/fish/completions/tracker.fish")]
pub(super) struct Arguments {
    shell: clap_complete::Shell,
}

pub(super) fn execute(
    arguments: &Arguments,
    mut tracker: clap::Command,
    console: &mut Console,
) -> Result<()> {
    // Given stdout itself, the generator would panic on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut tracker, "tracker", &mut script);
    Ok(console.out.write_all(&script)?)
}
