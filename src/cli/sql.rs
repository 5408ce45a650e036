use std::io::IsTerminal;
use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::common::console::Console;
use crate::report::{Format, RowWriter};
use crate::store::Store;

/// Run a read-only SQL query on the study
#[derive(clap::Args)]
#[command(
    after_help = "Views: instances, jobs, operations, setups, perturbed_jobs, perturbed_operations, perturbed_dates, \
perturbed_setups, outages, runs, timetables, metrics, costs, reference_runs, errors, instance_errors, trials and \
pending_work. Tables: solvers, noises, traces and provenance. sqrt, ln, pow and the like work, as do median, percentile \
and stddev.

Examples:
  tracker sql \"SELECT solver, avg(error) FROM errors WHERE reference = 'optimum' GROUP BY solver\"
  tracker sql 'SELECT * FROM runs' --format csv > runs.csv
  tracker sql 'PRAGMA table_info(errors)'
  tracker sql --file queries/timing.sql"
)]
pub(super) struct Arguments {
    /// The query [default: read from stdin]
    #[arg(conflicts_with = "file")]
    query: Option<String>,
    /// Read the query from a file
    #[arg(long)]
    file: Option<PathBuf>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

const HOW_TO_ASK: &str = "give one, as in `tracker sql 'SELECT * FROM runs LIMIT 5'`";

pub(super) fn execute(arguments: Arguments, console: &mut Console) -> Result<()> {
    let store = Store::read(&console.db)?;
    let sql = match (arguments.query, arguments.file) {
        (Some(query), _) => query,
        (None, Some(file)) => import::read_text(&file)?,
        (None, None) => {
            ensure!(
                !std::io::stdin().is_terminal(),
                "there is no query; {HOW_TO_ASK}"
            );
            import::read_text("-".as_ref())?
        }
    };

    let out = &mut console.out;
    let start = move |columns: Vec<String>| {
        ensure!(
            !columns.is_empty(),
            "there is no query that returns rows, and `tracker sql` is read-only; {HOW_TO_ASK}"
        );
        RowWriter::new(out, arguments.format, columns)
    };
    store.user_query(&sql, start, RowWriter::write)?.finish()
}
