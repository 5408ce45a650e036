use std::io::Write;

use anyhow::Result;
use engine::text::count;

use super::common::console::Console;
use crate::host::{printable, say};
use crate::store::Store;
use crate::study::runner::verify::{Coverage, verify};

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

pub(super) fn execute(arguments: &Arguments, console: &mut Console) -> Result<()> {
    let coverage = if arguments.all {
        Coverage::All
    } else {
        Coverage::Sample
    };
    let counts = Store::inspect(&console.db, |store| {
        let watch = store.watch().cloned();
        verify(store, coverage, &|mismatch| {
            // What a writer has disturbed will be read again.
            if !watch.as_ref().is_some_and(|watch| watch.has_changed()) {
                // The exit status is the verdict, so a reader that has gone must not end the check.
                let _ = writeln!(std::io::stdout(), "mismatch: {}", printable(&mismatch));
            }
        })
    })?;

    let checked = format!(
        "Recomputed {} and {}, and repeated {} and {}",
        count(counts.costs.get(), "cost"),
        count(counts.draws.get(), "draw"),
        count(counts.repeated_runs.get(), "run"),
        count(counts.repeated_references.get(), "reference"),
    );
    match counts.mismatches.get() {
        0 => writeln!(console.out, "{checked}: all match.")?,
        mismatches => {
            console.has_failures = true;
            say(format!(
                "{checked}, and {mismatches} did not match. Restore a backup, or `tracker forget` \
                 the solver and run it again."
            ));
        }
    }
    Ok(())
}
