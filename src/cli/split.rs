use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use engine::text::{count, quote};

use super::common::console::Console;
use super::common::failures::within;
use super::common::flags::{PartFlags, shard_count};
use crate::host::{printable, say};
use crate::store::{Failures, Store, Wait};
use crate::study::cluster::{Division, split};
use crate::study::runner::versions;

/// Divide the pending work into self-contained files that run anywhere
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tracker split --shards 8 --into shards
  ls shards/*.db | parallel tracker --db {} run --resume --threads 1
  tracker merge shards/*.db")]
pub(super) struct Arguments {
    /// How many files; never more than there are instances with pending work
    #[arg(long, value_name = "N", value_parser = shard_count())]
    shards: u32,
    /// The folder for them
    #[arg(long, value_name = "DIR")]
    into: PathBuf,
    /// Count failed runs as pending
    #[arg(long)]
    retry_failed: bool,
    #[command(flatten)]
    part: PartFlags,
}

pub(super) fn execute(arguments: &Arguments, console: &mut Console) -> Result<()> {
    let folder = &arguments.into;
    let mut store = Store::write(&console.db, Wait::No)?;
    let division = Division {
        shards: arguments.shards as usize,
        part: arguments.part.known_in(&mut store)?,
        failures: Failures::retried_if(arguments.retry_failed),
    };
    versions::checked_definition(&mut store, &division.part, division.failures, None)?;

    let written = console.interruptible("Interrupted, and no shard was kept.", |stop| {
        split(&mut store, &division, folder, stop)
    })?;
    store.finish()?;
    if written.is_empty() {
        say(format!(
            "Nothing is pending{}, so no shard was written.",
            within(&division.part)
        ));
        return Ok(());
    }

    let shards = count(written.len(), "shard");
    let merge = console.suggest(&format!("merge {}/*.db", quote(&folder.to_string_lossy())));
    say(format!(
        "Wrote {shards}. Run each with `tracker --db SHARD run --resume`, and then: {merge}"
    ));
    for path in written {
        writeln!(console.out, "{}", printable(&path.to_string_lossy()))?;
    }
    Ok(())
}
