use std::io::IsTerminal;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::Console;
use crate::import;
use crate::report::{Format, RowWriter};
use crate::store::Store;

/// Run a read-only SQL query on the study
#[derive(clap::Args)]
#[command(
    after_help = "Views: instances, jobs, perturbed_jobs, runs, costs, reference_runs, errors, instance_errors and \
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

pub(super) fn execute(
    Arguments {
        query,
        file,
        format,
    }: Arguments,
    console: &mut Console<'_>,
) -> Result<()> {
    const HOW: &str = "give one, as in `tracker sql 'SELECT * FROM runs LIMIT 5'`";
    let store = Store::read(console.db)?;
    let sql = match query {
        Some(query) => query,
        None => {
            ensure!(
                file.is_some() || !std::io::stdin().is_terminal(),
                "there is no query; {HOW}"
            );
            let path = file.unwrap_or_else(|| "-".into());
            import::decode(&import::read_bytes(&path)?, None)
                .with_context(|| path.display().to_string())?
                .0
        }
    };
    let out = &mut console.out;
    let start = move |columns: Vec<String>| -> Result<_> {
        ensure!(
            !columns.is_empty(),
            "there is no query that returns rows, and `tracker sql` is read-only; {HOW}"
        );
        RowWriter::new(out, format, columns)
    };
    store.user_query(&sql, start, RowWriter::write)?.finish()
}
