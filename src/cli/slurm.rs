//! `run --slurm`.

use std::io::Write;

use anyhow::{Context, Result, ensure};

use super::console::Console;
use super::failures::report_failures;
use super::merge::merge_one;
use crate::cluster::{self, Request, Submission};
use crate::host::{count, say};
use crate::runner::versions;
use crate::store::Store;

/// What to do about earlier submissions when Slurm cannot be asked whether they have ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unreachable {
    Fail,
    Ignore,
}

/// Merges what earlier submissions left. While their jobs are live, more work would only repeat theirs.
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
                .context("mend or delete this shard of an earlier submission")?;
        }
    }
    Ok(())
}

pub(super) fn submit(mut store: Store, request: &Request, console: &mut Console) -> Result<()> {
    let store = &mut store;
    collect(store, Unreachable::Fail)?;
    versions::checked_plan(store, request.failures, request.solver_dir.as_deref())?;
    let submitted = console.interruptible("Interrupted, and nothing was submitted.", |stop| {
        cluster::submit(store, request, stop)
    })?;
    store.finish()?;
    let Some(submission) = submitted else {
        say("Nothing is pending, so nothing was submitted.");
        return report_failures(store, console);
    };
    let [tasks, merge] =
        [&submission.tasks, &submission.merge].map(|job| job.as_ref().map_or(0, |job| job.id));
    writeln!(
        console.out,
        "Submitted job array {tasks} ({}) and merge job {merge}.",
        count(submission.shards, "task")
    )?;
    writeln!(
        console.out,
        "Logs: {}",
        crate::host::printable(&submission.folder.to_string_lossy())
    )?;
    console.out.flush()?;
    say(format!("Follow it with: {}", console.suggest("status")));
    Ok(())
}

pub(super) fn preview(store: &mut Store, request: &Request, console: &mut Console) -> Result<()> {
    match cluster::preview(store, request)? {
        Some(scripts) => console.out.write_all(scripts.as_bytes())?,
        None => say("Nothing is pending, so nothing would be submitted."),
    }
    Ok(())
}
