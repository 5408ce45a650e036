use anyhow::Result;

use super::common::console::Console;
use crate::report::Format;
use crate::report::status::status;
use crate::store::{Store, resolve};
use crate::study::StudyActivity;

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
    let activity = StudyActivity::of(&resolve(&console.db)?)?;
    let mut output = Store::inspect(&console.db, |store| status(store, activity.threads))?;

    if arguments.format.is_data() {
        output.warnings.extend(activity.runs_in_words());
    } else {
        output.tables.extend(activity.runs_table());
    }
    output.tables.extend(activity.shards_tables());
    output.warnings.push(activity.writer_in_words());
    output.write(&mut console.out, arguments.format)
}
