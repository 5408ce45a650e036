use anyhow::Result;

use super::common::console::Console;
use crate::host::say;
use crate::store::{Store, Wait};
use crate::study::versions::rename::renamed;

/// Give a solver, a version or a whole grid another name, with the same runs and seeds
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tracker rename mine annealer
  tracker rename mine@7 submitted")]
pub(super) struct Arguments {
    /// The present name
    old: String,
    /// The new name
    new: String,
}

pub(super) fn execute(arguments: &Arguments, console: &Console) -> Result<()> {
    let Arguments { old, new } = arguments;
    let mut store = Store::write(&console.db, Wait::No)?;
    let study = renamed(&store.definition()?, old, new)?;
    store.transaction(|store| store.save_definition(&study))?;

    say(format!(
        "Renamed {old} to {new}. If a study file has the old name, change it there too."
    ));
    store.finish()
}
