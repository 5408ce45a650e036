use std::io::Write;

use anyhow::Result;

use super::common::console::Console;
use crate::store::Store;
use crate::study::{Data, export};

/// Print the study as a TOML file that regenerates it
#[derive(clap::Args)]
#[command(
    after_help = "Imported instances are written out in full, so the file needs no others.

Examples:
  tracker export > study.toml
  tracker export | tracker reproduce --db again.db -"
)]
pub(super) struct Arguments {}

pub(super) fn execute(console: &mut Console) -> Result<()> {
    let text = Store::inspect(&console.db, |store| export(store, Data::Included))?;
    Ok(console.out.write_all(text.as_bytes())?)
}
