//! The implementation of `run --slurm`: submitting shards, waiting for them and merging them.

use std::io::Write;

use anyhow::{Context, Result, ensure};
use engine::text::count;

use super::common::console::Console;
use super::common::failures::{report_failures, within};
use super::merge::merge_one;
use crate::definition::Part;
use crate::host::{printable, say};
use crate::store::{Failures, Store};
use crate::study::cluster::{self, Division, SlurmRequest, Submission};
use crate::study::runner::versions;

/// What to do about earlier submissions when Slurm cannot be asked whether they have ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unreachable {
    Fail,
    Ignore,
}

/// Merges the shards of earlier submissions. Returns an error while their jobs are still queued or running.
pub(super) fn collect(store: &mut Store, unreachable: Unreachable) -> Result<()> {
    for submission in Submission::open(store.path())? {
        let live = match submission.live_jobs() {
            Err(error) if unreachable == Unreachable::Ignore => {
                say(format!(
                    "The shards in {} are left as they are: {error:#}.",
                    submission.folder.display()
                ));
                continue;
            }
            live => live?.join(" "),
        };
        ensure!(
            live.is_empty(),
            "Slurm jobs for this study are still queued or running; wait for them, or run `scancel {live}`"
        );
        for shard in submission.shard_paths().filter(|shard| shard.exists()) {
            merge_one(store, &shard, true)
                .context("fix or delete this shard of an earlier submission")?;
        }
    }
    Ok(())
}

pub(super) fn submit(
    mut store: Store,
    request: &SlurmRequest,
    console: &mut Console,
) -> Result<()> {
    collect(&mut store, Unreachable::Fail)?;
    let Division { part, failures, .. } = &request.division;
    versions::checked_definition(&mut store, part, *failures, request.solver_dir.as_deref())?;
    let submitted = console.interruptible("Interrupted, and nothing was submitted.", |stop| {
        cluster::submit(&mut store, request, stop)
    })?;
    store.finish()?;

    let Some(submission) = submitted else {
        say(format!(
            "Nothing is pending{}, so nothing was submitted.",
            within(part)
        ));
        return report_failures(&mut store, part, console);
    };
    drop(store);

    // A reader that has gone is no reason to stop waiting.
    let announced = announce(&submission, console);
    if request.sbatch.wait {
        await_results(&submission, part, console)?;
    } else {
        say(format!("Follow it with: {}", console.suggest("status")));
    }
    announced
}

fn announce(submission: &Submission, console: &mut Console) -> Result<()> {
    let tasks = submission.tasks.as_ref().map_or(0, |job| job.id);
    let merge = submission.merge.as_ref().map_or(0, |job| job.id);
    let size = count(submission.shards, "task");
    let folder = printable(&submission.folder.to_string_lossy());

    writeln!(
        console.out,
        "Submitted job array {tasks} ({size}) and merge job {merge}."
    )?;
    writeln!(console.out, "Logs: {folder}")?;
    Ok(console.out.flush()?)
}

/// Waits for the Slurm jobs to end, and then reports the pending and failed runs that the study shows.
fn await_results(submission: &Submission, part: &Part, console: &mut Console) -> Result<()> {
    say("Waiting for the merge. Ctrl-C ends the waiting, and not the jobs.");
    submission.wait()?;

    let mut store = Store::read(&console.db)?;
    let study = store.definition()?;
    let pending = store.pending(&study.without_kept(), part, Failures::Keep)?;
    let results: i64 = pending.iter().map(|pending| pending.work.results()).sum();
    if results == 0 {
        say(format!(
            "The jobs have ended, and nothing is pending{}.",
            within(part)
        ));
    } else {
        console.has_failures = true;
        say(format!(
            "error: the jobs have ended with {} pending; see their logs, and repeat the command",
            count(results, "result")
        ));
    }
    report_failures(&mut store, part, console)
}

pub(super) fn preview(
    store: &mut Store,
    request: &SlurmRequest,
    console: &mut Console,
) -> Result<()> {
    match cluster::preview(store, request)? {
        Some(scripts) => console.out.write_all(scripts.as_bytes())?,
        None => say("Nothing is pending, so nothing would be submitted."),
    }
    Ok(())
}
