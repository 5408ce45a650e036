//! A bar on a terminal, occasional lines otherwise, and for a Slurm task a file that other hosts
//! can read.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar, ProgressStyle};

use crate::host::{duration, is_slurm_job, say};
use crate::plan::{InstanceSize, Plan, Work};
use crate::store::{Pending, Score, ScoreKind};
use crate::study::cluster::ShardProgress;

const REDRAW_EVERY: Duration = Duration::from_millis(100);
/// Finer than the bar or its percentage can show.
const BAR_STEPS: u64 = 1000;

/// Without a terminal a short run prints nothing, and a long one's lines come at doubling times.
const FIRST_LINE_AFTER: Duration = Duration::from_secs(2);
const SHORTEST_LINE_GAP: Duration = Duration::from_secs(5);
const LONGEST_LINE_GAP: Duration = Duration::from_secs(300);

const SHARD_REPORT_EVERY: Duration = Duration::from_secs(1);

pub(super) struct Progress<'a> {
    plan: &'a Plan,
    bar: Option<ProgressBar>,
    /// The study, if it is a shard that a Slurm task runs.
    shard: Option<PathBuf>,
    counts: ShardProgress,
    /// Progress counts estimated seconds, so that small instances do not flatter the time left.
    effort_done: f64,
    effort_total: f64,
    began: Instant,
    next_showing: Duration,
    next_shard_report: Duration,
}

fn new_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("[{bar:30}] {percent:>3}%  {wide_msg}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(BAR_STEPS).with_style(style.progress_chars("=> "))
}

impl<'a> Progress<'a> {
    pub fn new(plan: &'a Plan, pending: &[Pending], study: &Path) -> Self {
        let bar = std::io::stderr().is_terminal().then(new_bar);
        let effort = |pending: &Pending| plan.estimated_seconds(pending.work, pending.size);
        let counts = ShardProgress {
            total: pending.iter().map(|pending| pending.work.results()).sum(),
            ..ShardProgress::default()
        };

        Self {
            plan,
            next_showing: if bar.is_some() {
                Duration::ZERO
            } else {
                FIRST_LINE_AFTER
            },
            bar,
            shard: (plan.shard.is_some() && is_slurm_job()).then(|| study.to_owned()),
            counts,
            effort_done: 0.0,
            effort_total: pending.iter().map(effort).sum(),
            began: Instant::now(),
            next_shard_report: Duration::ZERO,
        }
    }

    pub fn results_done(&self) -> i64 {
        self.counts.done
    }

    pub fn seconds(&self) -> f64 {
        self.began.elapsed().as_secs_f64()
    }

    pub fn solved(&mut self, size: InstanceSize, ok: bool) {
        let mut settled = Work {
            runs: 1,
            ..Work::default()
        };
        if !ok {
            // A failed run has no draws to score.
            settled = self.plan.work_of_runs(1);
            self.counts.failed += 1;
            self.counts.total -= settled.costs + settled.references;
        }

        self.counts.done += 1;
        self.effort_done += self.plan.estimated_seconds(settled, size);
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
        self.effort_done += self.plan.estimated_seconds(settled, size);
    }

    /// Does whatever is due.
    pub fn show(&mut self) {
        let elapsed = self.began.elapsed();
        if elapsed >= self.next_shard_report {
            self.report_to_shard();
            self.next_shard_report = elapsed + SHARD_REPORT_EVERY;
        }
        if elapsed < self.next_showing {
            return;
        }

        let share = (self.effort_done / self.effort_total).clamp(0.0, 1.0);
        let text = self.describe(share, elapsed);
        if let Some(bar) = &self.bar {
            bar.set_message(text);
            bar.set_position((share * BAR_STEPS as f64) as u64);
            self.next_showing = elapsed + REDRAW_EVERY;
        } else {
            say(format!("{:3.0}%  {text}", 100.0 * share));
            self.next_showing = elapsed + elapsed.clamp(SHORTEST_LINE_GAP, LONGEST_LINE_GAP);
        }
    }

    fn describe(&self, share: f64, elapsed: Duration) -> String {
        let eta = if share > 0.0 {
            duration(elapsed.as_secs_f64() * (1.0 - share) / share)
        } else {
            "unknown".into()
        };
        let failures = match self.counts.failed {
            0 => String::new(),
            failed => format!(", {failed} failed"),
        };

        let done = HumanCount(self.counts.done as u64);
        let total = HumanCount(self.counts.total as u64);
        format!("{done} of {total} results{failures}, ETA {eta}")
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
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}
