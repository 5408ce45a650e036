use anyhow::Result;

use super::common::console::Console;
use crate::definition::RunId;
use crate::report::run_details::RunDetails;
use crate::store::{RunQuery, Store, resolve};
use crate::study::runner::log::write_log;

/// Show one stored run: its command, status and output
#[derive(clap::Args)]
#[command(
    after_help = "Of the runs that fit, it shows the latest that failed, or else the latest.

Examples:
  tracker logs mine
  tracker logs mine --instance wt40-007 --repeat 2
  tracker logs 1234"
)]
pub(super) struct Arguments {
    /// A solver's name, or a run_id [default: any solver]
    #[arg(value_name = "SOLVER|RUN")]
    which: Option<String>,
    /// The instance's name
    #[arg(long, value_name = "NAME")]
    instance: Option<String>,
    /// The repeat, from 1
    #[arg(long, value_name = "K")]
    repeat: Option<i64>,
}

fn find(store: &mut Store, arguments: &Arguments) -> Result<RunDetails> {
    let study = store.definition()?;
    let mut query = RunQuery {
        repeat: arguments.repeat,
        ..RunQuery::default()
    };
    if let Some(which) = &arguments.which {
        match which.parse() {
            Ok(id) if study.solver_named(which).is_none() => query.id = Some(RunId(id)),
            _ => query.solver_id = Some(study.known_solver(which)?.id),
        }
    }
    if let Some(name) = &arguments.instance {
        query.instance_id = Some(store.instance_named(Some(name))?.id);
    }

    RunDetails::find(store, &query)
}

pub(super) fn execute(arguments: &Arguments, console: &mut Console) -> Result<()> {
    let found = Store::inspect(&console.db, |store| find(store, arguments))?;
    write_log(&mut console.out, &found, &resolve(&console.db)?)
}
