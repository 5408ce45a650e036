use anyhow::Result;

use super::common::console::Console;
use crate::report::Format;
use crate::report::versions::versions;
use crate::store::Store;

/// List the versions of the solvers, with their dates, commits, notes and mean costs
#[derive(clap::Args)]
#[command(after_help = "`generate --new-version` keeps a version.

Examples:
  tracker versions
  tracker versions mine --format csv")]
pub(super) struct Arguments {
    /// A solver's name, or a pattern [default: all]
    solver: Option<String>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub(super) fn execute(arguments: &Arguments, console: &mut Console) -> Result<()> {
    let output = Store::inspect(&console.db, |store| {
        versions(store, arguments.solver.as_slice())
    })?;
    output.write(&mut console.out, arguments.format)
}
