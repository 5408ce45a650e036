use std::path::PathBuf;

use anyhow::{Context, Result};
use engine::text::count;
use import::{parse_results, read_text};

use super::common::console::Console;
use crate::host::say;
use crate::store::{Store, Wait};
use crate::study::record::Recording;

/// Store schedules that were made elsewhere, each checked and costed here
#[derive(clap::Args)]
#[command(
    after_help = "The file is CSV or JSON lines, with `instance` and `sequence`, and optionally `repeat`, `cost`, \
`seconds` and `metrics`. Jobs count from 1. One wrong row refuses the whole file.

Examples:
  tracker export --instances instances
  tracker record their-results.csv --solver theirs"
)]
pub(super) struct Arguments {
    /// The file, or - for stdin
    file: PathBuf,
    /// The name that the schedules get in the study
    #[arg(long, value_name = "NAME")]
    solver: String,
}

pub(super) fn execute(arguments: &Arguments, console: &Console) -> Result<()> {
    let Arguments { file, solver } = arguments;
    let name = || file.display().to_string();
    let rows = parse_results(&read_text(file)?).with_context(name)?;

    let mut store = Store::write(&console.db, Wait::No)?;
    let recording = Recording::of_file(&mut store, solver, &rows).with_context(name)?;
    if recording.new_runs() == 0 {
        say(format!(
            "Nothing to add: the study has these schedules of {solver} already."
        ));
        return Ok(());
    }
    store.transaction(|store| recording.store(store))?;

    let known = match recording.known {
        0 => String::new(),
        known => format!(", beside {known} that the study had already"),
    };
    say(format!(
        "Recorded {} of {solver}{known}.",
        count(recording.new_runs(), "run")
    ));
    if !store.definition()?.noises.is_empty() {
        say(format!("Next: {}", console.suggest("run --resume")));
    }
    store.finish()
}
