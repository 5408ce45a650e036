//! A bar on a terminal, occasional lines otherwise, and for a Slurm task a file that other hosts can read.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar, ProgressStyle};

use crate::cluster::ShardProgress;
use crate::host::say;
use crate::store::{Pending, Plan, Reference, Score, ScoreKind};

const REDRAW: Duration = Duration::from_millis(100);
const SHARD_REPORT: Duration = Duration::from_secs(1);

pub(super) struct Progress<'a> {
    plan: &'a Plan,
    bar: Option<ProgressBar>,
    shard: Option<(PathBuf, Instant)>,
    counts: ShardProgress,
    /// In estimated seconds, so that small instances do not flatter the ETA.
    effort_done: f64,
    effort_total: f64,
    began: Instant,
    next_showing: Duration,
}

impl<'a> Progress<'a> {
    pub fn new(plan: &'a Plan, pending: &[Pending], study: &Path) -> Self {
        let bar = std::io::stderr().is_terminal().then(|| {
            let style = ProgressStyle::with_template("[{bar:30}] {percent:>3}%  {wide_msg}");
            ProgressBar::new(1000).with_style(
                style
                    .unwrap_or_else(|_| ProgressStyle::default_bar())
                    .progress_chars("=> "),
            )
        });
        Self {
            plan,
            next_showing: if bar.is_some() {
                Duration::ZERO
            } else {
                Duration::from_secs(2)
            },
            bar,
            shard: plan
                .shard
                .as_ref()
                .and(std::env::var_os("SLURM_JOB_ID"))
                .map(|_| (study.to_owned(), Instant::now())),
            counts: ShardProgress {
                done: 0,
                failed: 0,
                total: pending.iter().map(Pending::results).sum(),
            },
            effort_done: 0.0,
            effort_total: pending.iter().map(|it| it.estimated_seconds(plan)).sum(),
            began: Instant::now(),
        }
    }

    fn account(&mut self, n: usize, runs: i64, costs: i64, references: i64) {
        self.effort_done += Pending {
            instance_id: 0,
            n,
            runs,
            costs,
            references,
            started: true,
        }
        .estimated_seconds(self.plan);
    }

    pub fn solved(&mut self, n: usize, ok: bool) {
        // A failed run has no draws to score.
        let costs = if ok {
            0
        } else {
            self.plan.draws_per_instance()
        };
        let references = costs * i64::from(self.plan.has(Reference::Warm));
        self.account(n, 1, costs, references);
        self.counts.done += 1;
        self.counts.failed += i64::from(!ok);
        self.counts.total -= costs + references;
    }

    pub fn scored(&mut self, n: usize, scores: &[Score]) {
        let costs = scores
            .iter()
            .filter(|score| matches!(score.kind, ScoreKind::Cost(_)))
            .count() as i64;
        self.account(n, 0, costs, scores.len() as i64 - costs);
        self.counts.done += scores.len() as i64;
    }

    pub fn show(&mut self) {
        if let Some((study, due)) = self
            .shard
            .as_mut()
            .filter(|(_, due)| *due <= Instant::now())
        {
            self.counts.write(study);
            *due = Instant::now() + SHARD_REPORT;
        }
        let elapsed = self.began.elapsed();
        if elapsed < self.next_showing {
            return;
        }
        let share = (self.effort_done / self.effort_total).clamp(0.0, 1.0);
        let left = (elapsed.as_secs_f64() * (1.0 - share) / share)
            .ceil()
            .min(1e9) as u64;
        let eta = if share > 0.0 {
            humantime::format_duration(Duration::from_secs(left)).to_string()
        } else {
            "unknown".into()
        };
        let ShardProgress {
            done,
            failed,
            total,
        } = self.counts;
        let failures = if failed > 0 {
            format!(", {failed} failed")
        } else {
            String::new()
        };
        let text = format!(
            "{} of {} results{failures}, ETA {eta}",
            HumanCount(done as u64),
            HumanCount(total as u64)
        );
        if let Some(bar) = &self.bar {
            bar.set_message(text);
            bar.set_position((share * 1000.0) as u64);
            self.next_showing = elapsed + REDRAW;
        } else {
            say(format!("{:3.0}%  {text}", 100.0 * share));
            self.next_showing =
                elapsed + elapsed.clamp(Duration::from_secs(5), Duration::from_secs(300));
        }
    }

    /// The number of results, and the seconds they took.
    pub fn finish(self) -> (i64, f64) {
        self.shard
            .iter()
            .for_each(|(study, _)| self.counts.write(study));
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
        (self.counts.done, self.began.elapsed().as_secs_f64())
    }
}
