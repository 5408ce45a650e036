use anyhow::Result;

use super::common::console::Console;
use crate::report::status::status;
use crate::report::{Format, Table, TableCell};
use crate::store::{Store, resolve, writer_of};
use crate::study::cluster::{ShardProgress, Submission};

/// Show what is done, pending and failed, and whether a runner is active
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tracker status
  tracker status --format json")]
pub(super) struct Arguments {
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub(super) fn execute(arguments: &Arguments, console: &mut Console) -> Result<()> {
    let mut output = Store::inspect(&console.db, status)?;

    let study = resolve(&console.db)?;
    output
        .tables
        .extend(Submission::open(&study)?.iter().map(shards));
    output.warnings.push(match writer_of(&study) {
        Some(writer) => format!("A runner or another writer is active: {writer}."),
        None => "No runner is active.".into(),
    });
    output.write(&mut console.out, arguments.format)
}

fn shards(submission: &Submission) -> Table {
    let state = match submission.live_jobs() {
        Ok(live) if live.is_empty() => {
            "its jobs have ended, and `run --resume` will collect these shards".into()
        }
        Ok(live) => format!("queued or running as Slurm jobs {}", live.join(" and ")),
        Err(error) => format!("{error:#}"),
    };
    let title = format!("Submission in {}: {state}", submission.folder.display());

    let mut table = Table::new(title, 1, &["shard", "state", "results", "of", "failed"]);
    for (shard, number) in submission.shard_paths().zip(1..) {
        let progress = ShardProgress::read(&shard);
        let state = match progress {
            _ if !shard.exists() => "merged",
            None => "not started",
            Some(progress) if progress.done >= progress.total => "finished",
            Some(_) => "started",
        };

        let mut row = vec![TableCell::count(number), TableCell::text(state)];
        row.extend(match progress {
            Some(counts) => [counts.done, counts.total, counts.failed].map(TableCell::count),
            None => std::array::from_fn(|_| TableCell::missing()),
        });
        table.rows.push(row);
    }
    table
}
