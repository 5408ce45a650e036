use anyhow::Result;

use super::common::console::Console;
use crate::report::Format;
use crate::report::status::status;
use crate::store::{Store, resolve};
use crate::study::Doings;

/// Show what is done, pending and failed, what is running now, and the time left
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tracker status
  tracker status --format json")]
pub(super) struct Arguments {
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub(super) fn execute(arguments: &Arguments, console: &mut Console) -> Result<()> {
    let doings = Doings::of(&resolve(&console.db)?)?;
    let mut output = Store::inspect(&console.db, |store| status(store, doings.threads))?;

    if arguments.format.is_data() {
        output.warnings.extend(doings.runs_in_words());
    } else {
        output.tables.extend(doings.runs_table());
    }
    output.tables.extend(doings.shards_tables());
    output.warnings.push(doings.writer_in_words());
    output.write(&mut console.out, arguments.format)
}
