//! Pending work to workers to the one writer.

mod feeder;
mod progress;
mod provenance;
mod scoring;
mod solving;
pub(crate) mod verify;
pub(crate) mod versions;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::mpsc::{RecvTimeoutError, sync_channel};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use feeder::{Feeder, Task};
use progress::Progress;

use crate::problem::{Halt, Stop};
use crate::solvers::Algorithm;
use crate::solvers::command::Launcher;
use crate::store::{Pending, Plan, Run, Score, Store};

/// A crash loses at most this much finished work.
const COMMIT_EVERY: Duration = Duration::from_millis(250);
const ROWS_PER_INSERT: usize = 4096;

pub(crate) struct Options {
    pub threads: usize,
    pub retry_failed: bool,
    /// Where commands start, in place of the folder that the study remembers.
    pub solver_dir: Option<PathBuf>,
}

#[derive(Default)]
pub(crate) struct Summary {
    pub stored: i64,
    pub seconds: f64,
    /// Why some references could not be computed, and stay pending.
    pub obstacle: Option<String>,
}

/// What workers share.
struct Workplace<'a> {
    plan: &'a Plan,
    launcher: Option<Launcher>,
    stop: &'a Stop,
    queue: Mutex<Queue>,
}

/// Scoring goes first, so that an interrupted study has whole instances to report.
#[derive(Default)]
struct Queue {
    scoring: VecDeque<Task>,
    solving: VecDeque<Task>,
}

enum Done {
    /// `None` if the run was interrupted.
    Run(Option<Run>),
    Scores(scoring::Scored),
}

impl Workplace<'_> {
    fn push(&self, task: Task) {
        let mut queue = self.queue.lock().unwrap_or_else(PoisonError::into_inner);
        if matches!(task, Task::Score(_)) {
            queue.scoring.push_back(task)
        } else {
            queue.solving.push_back(task)
        }
    }

    fn work(&self) -> Result<Done> {
        let task = {
            let mut queue = self.queue.lock().unwrap_or_else(PoisonError::into_inner);
            queue
                .scoring
                .pop_front()
                .or_else(|| queue.solving.pop_front())
        };
        match task.filter(|_| !self.stop.requested()) {
            Some(Task::Solve(task)) => {
                solving::run(&task, self.plan, self.launcher.as_ref(), self.stop).map(Done::Run)
            }
            Some(Task::Score(task)) => {
                scoring::score(&task, self.plan, self.stop).map(Done::Scores)
            }
            None => Ok(Done::Run(None)),
        }
    }
}

/// Gathers results into large inserts and short transactions.
struct Writer<'a> {
    store: &'a mut Store,
    provenance_id: i64,
    runs: Vec<Run>,
    scores: Vec<Score>,
    in_transaction: bool,
    committed_at: Instant,
}

impl Writer<'_> {
    fn write(&mut self, commit: bool) -> Result<()> {
        let waiting = self.runs.len() + self.scores.len();
        if waiting >= ROWS_PER_INSERT || (commit && waiting > 0) {
            if !std::mem::replace(&mut self.in_transaction, true) {
                self.store.begin()?;
            }
            self.store
                .add_runs(&std::mem::take(&mut self.runs), self.provenance_id)?;
            self.store.add_scores(&std::mem::take(&mut self.scores))?;
        }
        if commit && std::mem::take(&mut self.in_transaction) {
            self.store.commit()?;
            self.committed_at = Instant::now();
        }
        Ok(())
    }
}

/// Does the pending work until it is finished or `stop` is requested, which gives [`Halt::Stopped`].
pub(crate) fn run(store: &mut Store, options: &Options, stop: &Stop) -> Result<Summary> {
    let plan = versions::checked_plan(store, options.retry_failed, options.solver_dir.as_deref())?;
    let pending = store.pending(&plan, options.retry_failed)?;
    if pending.is_empty() {
        return Ok(Summary::default());
    }
    let has_commands = plan
        .solvers
        .iter()
        .any(|solver| matches!(solver.algorithm, Algorithm::Command(_)));
    let launcher = has_commands.then(Launcher::new).transpose()?;
    let workplace = Workplace {
        plan: &plan,
        launcher,
        stop,
        queue: Mutex::default(),
    };
    let provenance_id =
        store.start_provenance(&provenance::current(&plan, store.path(), options.threads))?;
    let mut writer = Writer {
        store,
        provenance_id,
        runs: vec![],
        scores: vec![],
        in_transaction: false,
        committed_at: Instant::now(),
    };
    let (summary, fatal) = coordinate(&workplace, &mut writer, pending, options)?;
    writer.store.finish_provenance(provenance_id)?;
    fatal.map_or(Ok(()), Err)?;
    if stop.requested() {
        Err(Halt::Stopped.into())
    } else {
        Ok(summary)
    }
}

/// Keeps the workers fed and stores what they return. A worker's error ends the run, after what is done is stored.
fn coordinate(
    workplace: &Workplace<'_>,
    writer: &mut Writer<'_>,
    pending: Vec<Pending>,
    options: &Options,
) -> Result<(Summary, Option<anyhow::Error>)> {
    let (plan, stop, window) = (workplace.plan, workplace.stop, 32 + 8 * options.threads);
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(options.threads)
        .build();
    let pool = pool.context("cannot start the worker threads; ask for fewer with --threads")?;
    let mut progress = Progress::new(plan, &pending, writer.store.path());
    let mut feeder = Feeder::new(writer.store, plan, pending, options.retry_failed)?;
    // It has room for every task in flight, so no worker ever waits on it.
    let (sender, receiver) = sync_channel(window);
    let (mut in_flight, mut obstacle, mut fatal) = (0, None, None);
    pool.in_place_scope(|scope| {
        let mut step = || {
            while in_flight < window && !stop.requested() {
                let Some(task) = feeder.next(writer.store)? else {
                    break;
                };
                workplace.push(task);
                let sender = sender.clone();
                scope.spawn(move |_| drop(sender.send(workplace.work())));
                in_flight += 1;
            }
            if in_flight == 0 {
                return writer.write(true).map(|()| false);
            }
            match receiver.recv_timeout(COMMIT_EVERY / 5) {
                Err(RecvTimeoutError::Timeout | RecvTimeoutError::Disconnected) => in_flight += 1,
                Ok(Ok(Done::Run(None))) => {}
                Ok(Ok(Done::Run(Some(run)))) => {
                    progress.solved(feeder.record(&run)?, run.outcome.is_ok());
                    writer.runs.push(run);
                }
                Ok(Ok(Done::Scores(scored))) => {
                    progress.scored(scored.n, &scored.scores);
                    writer.scores.extend(scored.scores);
                    obstacle = obstacle.take().or(scored.obstacle);
                }
                Ok(Err(error)) => {
                    fatal.get_or_insert(error);
                    stop.request();
                }
            }
            in_flight -= 1;
            writer.write(writer.committed_at.elapsed() >= COMMIT_EVERY)?;
            progress.show();
            anyhow::Ok(true)
        };
        while step().inspect_err(|_| stop.request())? {}
        anyhow::Ok(())
    })?;
    let (stored, seconds) = progress.finish();
    Ok((
        Summary {
            stored,
            seconds,
            obstacle,
        },
        fatal,
    ))
}
