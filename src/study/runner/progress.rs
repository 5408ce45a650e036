//! Reporting the progress of `tracker run` to the user, and for a Slurm task also in a file that other hosts can
//! read.

use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::HumanCount;

use super::progress_display::ProgressDisplay;
use crate::definition::{InstanceSize, StudyDefinition, Work};
use crate::host::is_slurm_job;
use crate::store::{Pending, Score, ScoreKind};
use crate::study::cluster::ShardProgress;

const SHARD_REPORT_EVERY: Duration = Duration::from_secs(1);

pub(super) struct Progress<'a> {
    study: &'a StudyDefinition,
    display: ProgressDisplay,
    /// The path of the study, if it is a shard that a Slurm task is running.
    shard: Option<PathBuf>,
    counts: ShardProgress,
    /// The estimated seconds of the finished work. Counting results would let small instances distort the time
    /// left.
    effort_done: f64,
    effort_total: f64,
    next_shard_report: Duration,
}

impl<'a> Progress<'a> {
    pub fn new(study: &'a StudyDefinition, pending: &[Pending], db_path: &Path) -> Self {
        let effort = |pending: &Pending| study.estimated_seconds(pending.work, pending.size);
        let counts = ShardProgress {
            total: pending.iter().map(|pending| pending.work.results()).sum(),
            ..ShardProgress::default()
        };

        Self {
            study,
            display: ProgressDisplay::start(),
            shard: (study.shard.is_some() && is_slurm_job()).then(|| db_path.to_owned()),
            counts,
            effort_done: 0.0,
            effort_total: pending.iter().map(effort).sum(),
            next_shard_report: Duration::ZERO,
        }
    }

    pub fn results_done(&self) -> i64 {
        self.counts.done
    }

    pub fn seconds(&self) -> f64 {
        self.display.elapsed().as_secs_f64()
    }

    pub fn solved(&mut self, size: InstanceSize, ok: bool) {
        let mut settled = Work {
            runs: 1,
            ..Work::default()
        };
        if !ok {
            // A failed run has no draws to score.
            settled = self.study.work_of_runs(1);
            self.counts.failed += 1;
            self.counts.total -= settled.costs + settled.references;
        }

        self.counts.done += 1;
        self.effort_done += self.study.estimated_seconds(settled, size);
    }

    pub fn scored(&mut self, size: InstanceSize, scores: &[Score]) {
        let is_cost = |score: &&Score| matches!(score.kind, ScoreKind::Cost(_));
        let costs = scores.iter().filter(is_cost).count() as i64;
        let settled = Work {
            runs: 0,
            costs,
            references: scores.len() as i64 - costs,
        };

        self.counts.done += settled.results();
        self.effort_done += self.study.estimated_seconds(settled, size);
    }

    /// Updates the display and the shard's progress file, if they are due.
    pub fn show(&mut self) {
        let elapsed = self.display.elapsed();
        if elapsed >= self.next_shard_report {
            self.report_to_shard();
            self.next_shard_report = elapsed + SHARD_REPORT_EVERY;
        }
        let counts = &self.counts;
        self.display.show(self.effort_done / self.effort_total, || {
            let failures = match counts.failed {
                0 => String::new(),
                failed => format!(", {failed} failed"),
            };
            let done = HumanCount(counts.done as u64);
            let total = HumanCount(counts.total as u64);
            format!("{done} of {total} results{failures}")
        });
    }

    fn report_to_shard(&self) {
        if let Some(shard) = &self.shard {
            self.counts.write(shard);
        }
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        self.report_to_shard();
    }
}
