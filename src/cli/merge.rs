use std::path::{Path, PathBuf};

use anyhow::Result;
use engine::text::count;

use super::common::console::Console;
use crate::host::say;
use crate::store::{Store, Wait};
use crate::study::cluster::remove_shard;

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
    let merged = store.merge(file)?;
    say(format!(
        "Merged {}: {} and {}.",
        file.display(),
        count(merged.runs, "new run"),
        count(merged.scores, "new draw result")
    ));
    if merged.set_aside > 0 {
        say(format!(
            "The study already had {} of a command or another revision with another sequence, and \
             kept its own.",
            count(merged.set_aside, "run")
        ));
    }

    // A whole copy of the study may be somebody's backup.
    if remove && merged.is_shard {
        store.checkpoint()?;
        remove_shard(file)?;
    }
    Ok(())
}

pub(super) fn execute(arguments: &Arguments, console: &mut Console) -> Result<()> {
    let wait = if arguments.wait {
        Wait::UntilFree
    } else {
        Wait::No
    };
    let mut store = Store::write(&console.db, wait)?;

    // A file that is refused does not hold up the others.
    let mut has_merged = false;
    for file in &arguments.files {
        match merge_one(&mut store, file, arguments.remove) {
            Ok(()) => has_merged = true,
            Err(error) => {
                say(format!("error: {error:#}"));
                console.has_failures = true;
            }
        }
    }

    if has_merged {
        store.finish()?;
    }
    Ok(())
}
