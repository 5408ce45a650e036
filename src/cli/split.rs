use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;

use super::{Console, if_interrupted};
use crate::cluster::{MAX_SHARDS, split};
use crate::host::{count, printable, quote, say};
use crate::runner::versions;
use crate::store::{Store, Wait};

/// Divide the pending work into self-contained files that run anywhere
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tracker split --shards 8 --into shards
  ls shards/*.db | parallel tracker --db {} run --resume --threads 1
  tracker merge shards/*.db")]
pub(super) struct Arguments {
    /// How many files; never more than there are instances with pending work
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(MAX_SHARDS)))]
    shards: u32,
    /// The folder for them
    #[arg(long, value_name = "DIR")]
    into: PathBuf,
    /// Count failed runs as pending
    #[arg(long)]
    retry_failed: bool,
}

pub(super) fn execute(
    Arguments {
        shards,
        into,
        retry_failed,
    }: &Arguments,
    console: &mut Console<'_>,
) -> Result<()> {
    let mut store = Store::write(console.db, Wait::No)?;
    versions::checked_plan(
        &mut store,
        crate::store::Failures::retried_if(*retry_failed),
        None,
    )?;
    let written = console.signals.gracefully(|stop| {
        split(
            &mut store,
            *shards as usize,
            into,
            crate::store::Failures::retried_if(*retry_failed),
            stop,
        )
    });
    let written = written
        .map_err(|error| if_interrupted(error, "Interrupted, and no shard was kept.".into()))?;
    if written.is_empty() {
        say("Nothing is pending, so no shard was written.");
        return Ok(());
    }
    let merge = console.suggest(&format!("merge {}/*.db", quote(&into.to_string_lossy())));
    say(format!(
        "Wrote {}. Run each with `tracker --db SHARD run --resume`, and then: {merge}",
        count(written.len(), "shard")
    ));
    Ok(written
        .iter()
        .try_for_each(|path| writeln!(console.out, "{}", printable(&path.to_string_lossy())))?)
}
