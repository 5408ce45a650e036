use std::path::PathBuf;

use anyhow::Result;

use super::common::console::Console;
use crate::host::{count, quote, say};
use crate::store::Store;
use crate::study::versions::checkout::checkout;

/// Write the files of a solver's version, which the study holds, to a folder
#[derive(clap::Args)]
#[command(
    after_help = "It never writes outside the folder, and never over a file of another content.

Examples:
  tracker checkout mine@1 old"
)]
pub(super) struct Arguments {
    /// A solver or a kept version
    solver: String,
    /// It is created if it does not exist
    folder: PathBuf,
}

pub(super) fn execute(arguments: &Arguments, console: &Console) -> Result<()> {
    let Arguments { solver, folder } = arguments;
    let files = Store::inspect(&console.db, |store| {
        let plan = store.plan()?;
        checkout(store, plan.known_solver(solver)?, folder)
    })?;

    let export = console.suggest(&format!("export --solver {}", quote(solver)));
    say(format!(
        "Wrote {} to {}. A study file that runs them there comes from: {export}",
        count(files, "file"),
        folder.display()
    ));
    Ok(())
}
