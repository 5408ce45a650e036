use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use engine::text::count;

use super::common::console::Console;
use crate::host::say;
use crate::program::FileLayout;
use crate::store::Store;
use crate::study::export::instances::write_instances;
use crate::study::{Data, export};

/// Print the study as a TOML file that regenerates it, or write a file for each instance
#[derive(clap::Args)]
#[command(
    after_help = "Imported instances, recorded runs and kept versions are written out in full.

Examples:
  tracker export > study.toml
  tracker export | tracker reproduce --db again.db -
  tracker export --solver mine@1 > old/study.toml
  tracker export --instances instances --layout benchmark"
)]
pub(super) struct Arguments {
    /// Only this solver or version, to run in the folder that `checkout` has written
    #[arg(long, value_name = "NAME", conflicts_with = "instances")]
    solver: Option<String>,
    /// Write a file for each instance to this folder, named after the instance
    #[arg(long, value_name = "FOLDER")]
    instances: Option<PathBuf>,
    /// The layout of those files [default: json]
    #[arg(long, value_enum, value_name = "L", requires = "instances")]
    layout: Option<FileLayout>,
}

pub(super) fn execute(arguments: &Arguments, console: &mut Console) -> Result<()> {
    if let Some(folder) = &arguments.instances {
        let layout = arguments.layout.unwrap_or(FileLayout::Json);
        let files = Store::inspect(&console.db, |store| write_instances(store, folder, layout))?;
        say(format!(
            "Wrote {} to {}.",
            count(files, "instance"),
            folder.display()
        ));
        return Ok(());
    }

    let only = arguments.solver.as_deref();
    let text = Store::inspect(&console.db, |store| export(store, Data::Included, only))?;
    Ok(console.out.write_all(text.as_bytes())?)
}
