use std::io::Write;

use anyhow::Result;

use super::common::console::Console;
use crate::definition::Reference;
use crate::host::printable;
use crate::report::{Filter, Format, Measure};
use crate::store::Store;
use crate::study::versions::comparison::VersionComparison;

/// Show what has changed between two versions or solvers, and whether the second is better
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tracker diff mine                  against the version before it
  tracker diff mine@1 mine --by cost
  tracker diff SA                    each member of a grid against its version before")]
pub(super) struct Arguments {
    /// The older solver; given alone, the newer one, a grid or a pattern
    old: String,
    /// The newer solver
    new: Option<String>,
    #[arg(long, value_name = "MEASURE", help = format!(
        "What to judge by: one of {} [default: delta; realised-cost with no reference; cost with no noise]",
        Measure::NAMES
    ))]
    by: Option<Measure>,
    /// What errors are measured against [default: cold, if the study has it]
    #[arg(long, value_name = "R")]
    reference: Option<Reference>,
    /// Only this instance set; repeat the flag for several
    #[arg(long = "set", value_name = "NAME")]
    sets: Vec<String>,
    /// Only this noise; repeat the flag for several
    #[arg(long = "noise", value_name = "NAME")]
    noises: Vec<String>,
    /// The output format. Formats other than table leave out the changes to settings and files
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub(super) fn execute(arguments: &Arguments, console: &mut Console) -> Result<()> {
    let filter = Filter {
        reference: arguments.reference,
        sets: arguments.sets.clone(),
        noises: arguments.noises.clone(),
        measure: arguments.by.clone(),
        ..Filter::default()
    };
    let VersionComparison { lines, output } = Store::inspect(&console.db, |store| {
        VersionComparison::new(store, &arguments.old, arguments.new.as_deref(), &filter)
    })?;

    if arguments.format == Format::Table {
        for line in lines {
            let cells: Vec<String> = line.split('\t').map(printable).collect();
            writeln!(console.out, "{}", cells.join("\t"))?;
        }
        writeln!(console.out)?;
    }
    output.write(&mut console.out, arguments.format)
}
