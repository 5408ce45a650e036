use std::io::Write;

use anyhow::Result;

use super::{Console, Outcome};
use crate::host::{count, printable, say};
use crate::runner::verify::{Coverage, verify};
use crate::store::Store;

/// Check the file, and recompute its costs, its draws and a sample of its runs
#[derive(clap::Args)]
#[command(
    after_help = "It names each mismatch and exits with 1 if there is any. It never starts a `command` solver.

Examples:
  tracker verify
  tracker verify --all"
)]
pub(super) struct Arguments {
    /// Repeat every built-in run and every reference, which takes as long as the study did
    #[arg(long)]
    all: bool,
}

pub(super) fn execute(arguments: &Arguments, console: &mut Console<'_>) -> Result<Outcome> {
    // The exit status is the verdict, so a reader that has gone must not end the check.
    let report = |mismatch: String| {
        drop(writeln!(
            std::io::stdout(),
            "mismatch: {}",
            printable(&mismatch)
        ))
    };
    let counts = Store::read(console.db)?.snapshot(|store| {
        verify(
            store,
            if arguments.all {
                Coverage::All
            } else {
                Coverage::Sample
            },
            &report,
        )
    })?;
    let checked = format!(
        "Recomputed {} and {}, and repeated {} and {}",
        count(counts.costs.get(), "cost"),
        count(counts.draws.get(), "draw"),
        count(counts.repeated_runs.get(), "run"),
        count(counts.repeated_references.get(), "reference"),
    );
    let mismatches = counts.mismatches.get();
    if mismatches == 0 {
        writeln!(console.out, "{checked}: all match.")?;
        return Ok(Outcome::Done);
    }
    say(format!(
        "{checked}, and {mismatches} did not match. Restore a backup, or `tracker forget` the solver and run it again."
    ));
    Ok(Outcome::Flawed)
}
