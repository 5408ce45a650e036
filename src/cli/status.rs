use anyhow::Result;

use super::common::console::Console;
use super::run::all_cores;
use crate::host::duration;
use crate::report::status::status;
use crate::report::{Format, Table, TableCell};
use crate::store::{Store, resolve, writer_of};
use crate::study::cluster::{ShardProgress, Submission};
use crate::study::runner::activity::{ActiveRun, Activity};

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
    let study = resolve(&console.db)?;
    let activity = Activity::of(&study);
    let threads = activity
        .as_ref()
        .map_or_else(all_cores, |it| it.threads.max(1));
    let mut output = Store::inspect(&console.db, |store| status(store, threads))?;

    let runs = activity.map(|activity| activity.runs).unwrap_or_default();
    if arguments.format.is_data() {
        let sentence = |run: &ActiveRun| {
            format!(
                "Running: {} on {}, repeat {}, for {}.",
                run.solver,
                run.instance,
                run.repeat,
                age(run)
            )
        };
        output.warnings.extend(runs.iter().map(sentence));
    } else if !runs.is_empty() {
        output.tables.push(running(&runs));
    }
    output
        .tables
        .extend(Submission::open(&study)?.iter().map(shards));
    output.warnings.push(match writer_of(&study) {
        Some(writer) => format!("A runner or another writer is active: {writer}."),
        None => "No runner is active.".into(),
    });
    output.write(&mut console.out, arguments.format)
}

fn age(run: &ActiveRun) -> String {
    duration(run.since.elapsed().unwrap_or_default().as_secs_f64())
}

fn running(runs: &[ActiveRun]) -> Table {
    let mut table = Table::new("Running now", 2, &[]);
    table.add_column(
        "solver",
        runs.iter().map(|run| TableCell::text(&run.solver)),
    );
    table.add_column(
        "instance",
        runs.iter().map(|run| TableCell::text(&run.instance)),
    );
    table.add_column(
        "repeat",
        runs.iter().map(|run| TableCell::count(run.repeat)),
    );
    table.add_column("for", runs.iter().map(|run| TableCell::number(age(run))));
    table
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
