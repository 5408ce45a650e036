use anyhow::Result;

use super::common::console::Console;
use super::generate::{StudyArguments, generate};
use super::run::{Threads, run_here};
use crate::definition::Part;
use crate::report::{Filter, Format, Selection, overview};
use crate::store::Failures;
use crate::study::runner::RunOptions;

/// Generate, run --resume and report in one go
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tracker reproduce
  tracker reproduce --sizes 20,40 --draws 20 --solvers ad,ap,dp,robust
  tracker reproduce --shop flow
  tracker reproduce --db mine.db study.toml")]
pub(super) struct Arguments {
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    study: StudyArguments,
}

pub(super) fn execute(arguments: Arguments, console: &mut Console) -> Result<()> {
    let mut store = generate(&mut arguments.study.into_request()?, console)?.store;

    let options = RunOptions {
        threads: arguments.threads.get(),
        part: Part::default(),
        failures: Failures::Keep,
        solver_dir: None,
    };
    run_here(&mut store, &options, console)?;

    let selection = Selection::new(&mut store, &Filter::default())?;
    overview(&mut store, &selection, Format::Table)?.write(&mut console.out, Format::Table)
}
