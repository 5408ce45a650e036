//! The current activity on a study: its running solvers, and its jobs on a cluster.

use std::path::Path;

use anyhow::Result;
use serde::Deserialize;

use super::cluster::{ShardProgress, Submission};
use super::runner::driver::{ActiveRun, Announcement};
use crate::host::{all_cores, duration};
use crate::report::{Table, TableCell};
use crate::store::{announcement_of, writer_of};

/// A snapshot of the work in progress on a study, on this machine and on Slurm.
pub(crate) struct StudyActivity {
    /// The thread count of the active runner, or the number of cores if there is none.
    pub threads: usize,
    runs: Vec<ActiveRun>,
    submissions: Vec<Submission>,
    pub writer: Option<String>,
}

impl StudyActivity {
    /// Reads the activity on the study at `db_path`. This process must have no connection open to the study.
    pub fn of(db_path: &Path) -> Result<Self> {
        // The JSON may be followed by the remains of a longer announcement, which a streaming parser ignores.
        let text = announcement_of(db_path).unwrap_or_default();
        let activity =
            Announcement::deserialize(&mut serde_json::Deserializer::from_str(&text)).ok();
        Ok(Self {
            threads: activity
                .as_ref()
                .map_or_else(all_cores, |it| it.threads.max(1)),
            runs: activity.map(|activity| activity.runs).unwrap_or_default(),
            submissions: Submission::open(db_path)?,
            writer: writer_of(db_path),
        })
    }

    pub fn runs_table(&self) -> Option<Table> {
        (!self.runs.is_empty()).then(|| running(&self.runs))
    }

    pub fn runs_in_words(&self) -> impl Iterator<Item = String> {
        self.runs.iter().map(|run| {
            format!(
                "Running: {} on {}, repeat {}, for {}.",
                run.solver,
                run.instance,
                run.repeat,
                age(run)
            )
        })
    }

    pub fn shards_tables(&self) -> impl Iterator<Item = Table> {
        self.submissions.iter().map(shards)
    }

    pub fn writer_in_words(&self) -> String {
        match &self.writer {
            Some(writer) => format!("A runner or another writer is active: {writer}."),
            None => "No runner is active.".into(),
        }
    }
}

fn age(run: &ActiveRun) -> String {
    duration(run.since.elapsed().unwrap_or_default().as_secs_f64())
}

fn running(runs: &[ActiveRun]) -> Table {
    let mut table = Table::new("Running now", 2, &["solver", "instance", "repeat", "for"]);
    for run in runs {
        table.rows.push(vec![
            TableCell::text(&run.solver),
            TableCell::text(&run.instance),
            TableCell::count(run.repeat),
            TableCell::number(age(run)),
        ]);
    }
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
