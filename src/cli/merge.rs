use std::path::{Path, PathBuf};

use anyhow::Result;

use super::{Console, Outcome};
use crate::cluster::remove_shard;
use crate::host::{count, say};
use crate::store::{Merged, Store, Wait};

/// Bring the results of shards into the study
#[derive(clap::Args)]
#[command(
    after_help = "Each file is one transaction. Merging a file again changes nothing, and a partial shard is fine.

Examples:
  tracker merge shards/*.db
  tracker merge --remove shards/shard-0003.db"
)]
pub(super) struct Arguments {
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Delete each shard once it is merged
    #[arg(long)]
    remove: bool,
    /// If another command is writing the study, wait for it
    #[arg(long)]
    wait: bool,
}

pub(super) fn merge_one(store: &mut Store, file: &Path, remove: bool) -> Result<()> {
    let Merged {
        runs,
        scores,
        set_aside,
        is_shard,
    } = store.merge(file)?;
    say(format!(
        "Merged {}: {} and {}.",
        file.display(),
        count(runs, "new run"),
        count(scores, "new draw result")
    ));
    if set_aside > 0 {
        say(format!(
            "The study already had {} of a command with another sequence, and kept its own.",
            count(set_aside, "run")
        ));
    }
    // A whole copy of the study may be somebody's backup.
    if remove && is_shard {
        remove_shard(file)
    } else {
        Ok(())
    }
}

/// A file that is refused does not hold up the others.
pub(super) fn execute(arguments: &Arguments, console: &Console<'_>) -> Result<Outcome> {
    let mut store = Store::write(
        console.db,
        if arguments.wait {
            Wait::UntilFree
        } else {
            Wait::No
        },
    )?;
    let mut outcome = Outcome::Done;
    for file in &arguments.files {
        if let Err(error) = merge_one(&mut store, file, arguments.remove) {
            say(format!("error: {error:#}"));
            outcome = Outcome::Flawed;
        }
    }
    Ok(outcome)
}
