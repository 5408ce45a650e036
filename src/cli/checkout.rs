use std::path::PathBuf;

use anyhow::{Result, bail};
use engine::text::{count, quote};

use super::common::console::Console;
use crate::host::say;
use crate::store::Store;
use crate::study::versions::checkout::checkout;

/// Write the files of a solver's version, which the study holds, to a folder
#[derive(clap::Args)]
#[command(
    after_help = "It never writes outside the folder, and never over a file of another content.
It exits with 1 if a file was too large to keep.

Examples:
  tracker checkout mine@1 old"
)]
pub(super) struct Arguments {
    /// A solver or a kept version
    solver: String,
    /// The folder to write to, which is created if it does not exist
    folder: PathBuf,
}

pub(super) fn execute(arguments: &Arguments, console: &Console) -> Result<()> {
    let Arguments { solver, folder } = arguments;
    let written = Store::inspect(&console.db, |store| {
        let study = store.definition()?;
        checkout(store, study.known_solver(solver)?, folder)
    })?;

    let lost = written.lost.iter();
    let lost: Vec<String> = lost
        .map(|file| format!("{} (SHA-256 {})", file.path, file.content_hash))
        .collect();
    let files = written.written;
    if !lost.is_empty() {
        bail!(
            "the checkout is incomplete. {} has {}, but the study has only the hash of what was too large \
             to keep; copy that there yourself: {}",
            folder.display(),
            count(files, "file"),
            lost.join(", ")
        );
    }

    let export = console.suggest(&format!("export --solver {}", quote(solver)));
    say(format!(
        "Wrote {} to {}. A study file that runs them there comes from: {export}",
        count(files, "file"),
        folder.display()
    ));
    Ok(())
}
