//! The loop that keeps the workers fed and passes what they return to the writer.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::sync_channel;
use std::time::Instant;

use anyhow::{Context, Result, bail};
use engine::model::{Halt, Stop};
use engine::text::count;

use super::activity::{ANNOUNCE_EVERY, ActiveRuns};
use super::progress::Progress;
use super::task_source::TaskSource;
use super::workers::{Done, Queue, Task, WorkerContext};
use super::writer::{IDLE_TICK, ResultWriter};
use super::{provenance, versions};
use crate::definition::{Part, StudyDefinition};
use crate::host::say;
use crate::store::{Failures, Pending, Store};

/// Tasks in flight: enough that the workers stay busy while a commit waits for the disk.
const SPARE_TASKS: usize = 32;
const TASKS_PER_THREAD: usize = 8;

pub(crate) struct RunOptions {
    pub threads: usize,
    pub part: Part,
    pub failures: Failures,
    /// Where commands start, in place of the folder that the study remembers.
    pub solver_dir: Option<PathBuf>,
}

#[derive(Debug, Default)]
pub(crate) struct RunSummary {
    pub stored: i64,
    pub seconds: f64,
    /// Why some references could not be computed, and stay pending.
    pub obstacle: Option<String>,
}

/// Does the pending work until it is finished or `stop` is requested, which gives
/// [`Halt::Stopped`].
pub(crate) fn run(store: &mut Store, options: &RunOptions, stop: &Stop) -> Result<RunSummary> {
    let solver_dir = options.solver_dir.as_deref();
    let study = versions::checked_definition(store, &options.part, options.failures, solver_dir)?;
    let pending = store.pending(&study, &options.part, options.failures)?;
    if pending.is_empty() {
        return Ok(RunSummary::default());
    }

    warn_of_too_few_cores(&study, options.threads);
    let workplace = WorkerContext::new(&study, options.threads, stop)?;
    let coordinator = Coordinator::new(store, &study, pending, options, &workplace.active, stop)?;
    coordinator.run(&|task| workplace.perform(task))
}

fn warn_of_too_few_cores(study: &StudyDefinition, cores: usize) {
    let wanted = study.most_threads();
    if wanted > cores {
        say(format!(
            "warning: a solver has threads = {wanted}, and the runner has {}. Its runs go one at a \
             time, and their times are not those of {wanted} cores.",
            count(cores, "core")
        ));
    }
}

struct Coordinator<'a> {
    feeder: TaskSource<'a>,
    writer: ResultWriter<'a>,
    progress: Progress<'a>,
    active: &'a ActiveRuns,
    announced_at: Instant,
    threads: usize,
    stop: &'a Stop,
    obstacle: Option<String>,
    /// A worker's first error. It ends the run, after what is done has been stored.
    fatal: Option<anyhow::Error>,
}

type Perform<'a> = dyn Fn(Task) -> Result<Done> + Sync + 'a;

impl<'a> Coordinator<'a> {
    fn new(
        store: &'a mut Store,
        study: &'a StudyDefinition,
        pending: Vec<Pending>,
        options: &RunOptions,
        active: &'a ActiveRuns,
        stop: &'a Stop,
    ) -> Result<Self> {
        let provenance = provenance::current(study, store.path(), options.threads);
        Ok(Self {
            progress: Progress::new(study, &pending, store.path()),
            feeder: TaskSource::new(store, study, pending, options.failures)?,
            writer: ResultWriter::start(store, &provenance)?,
            active,
            announced_at: Instant::now(),
            threads: options.threads,
            stop,
            obstacle: None,
            fatal: None,
        })
    }

    fn run(mut self, perform: &Perform<'_>) -> Result<RunSummary> {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads)
            .build()
            .context("cannot start the worker threads; ask for fewer with --threads")?;
        let queue = Queue::default();
        pool.in_place_scope(|scope| {
            // The scope waits for its workers, so they must give up when the loop has.
            self.exchange(scope, &queue, perform)
                .inspect_err(|_| self.stop.request())
        })?;

        self.writer.finish()?;
        let summary = RunSummary {
            stored: self.progress.results_done(),
            seconds: self.progress.seconds(),
            obstacle: self.obstacle,
        };
        match self.fatal {
            Some(error) => Err(error),
            None if self.stop.requested() => Err(Halt::Stopped.into()),
            None => Ok(summary),
        }
    }

    /// Hands out tasks and takes in their results, until none is left.
    fn exchange<'scope>(
        &mut self,
        scope: &rayon::Scope<'scope>,
        queue: &'scope Queue,
        perform: &'scope Perform<'_>,
    ) -> Result<()> {
        let window = SPARE_TASKS + TASKS_PER_THREAD * self.threads;
        // It has room for every task in flight, so no worker ever waits on it.
        let (sender, receiver) = sync_channel(window);
        let mut in_flight = 0;

        loop {
            while in_flight < window && !self.stop.requested() {
                let Some(task) = self.feeder.next(self.writer.store())? else {
                    break;
                };
                queue.push(task);
                in_flight += 1;

                let sender = sender.clone();
                scope.spawn(move |_| {
                    let done = queue
                        .pop()
                        .map_or(Ok(Done::Interrupted), |task| surviving_panic(perform, task));
                    let _ = sender.send(done);
                });
            }
            if in_flight == 0 {
                return Ok(());
            }

            if let Ok(done) = receiver.recv_timeout(IDLE_TICK) {
                in_flight -= 1;
                self.accept(done)?;
            }
            self.writer.tick()?;
            self.progress.show();
            if self.announced_at.elapsed() >= ANNOUNCE_EVERY {
                self.announced_at = Instant::now();
                self.writer
                    .store()
                    .announce(&self.active.announcement(self.threads));
            }
        }
    }

    fn accept(&mut self, done: Result<Done>) -> Result<()> {
        match done {
            Ok(Done::Interrupted) => {}
            Ok(Done::Run(run)) => {
                let n = self.feeder.record(&run)?;
                self.progress.solved(n, run.outcome.result.is_ok());
                self.writer.add_run(*run);
            }
            Ok(Done::Scores(scored)) => {
                self.progress.scored(scored.size, &scored.scores);
                self.writer.add_scores(scored.scores);
                self.obstacle = self.obstacle.take().or(scored.obstacle);
            }
            Err(error) => {
                self.fatal.get_or_insert(error);
                self.stop.request();
            }
        }
        Ok(())
    }
}

/// A task that never reports back would leave the loop waiting for ever.
fn surviving_panic(perform: &Perform<'_>, task: Task) -> Result<Done> {
    let Ok(done) = catch_unwind(AssertUnwindSafe(|| perform(task))) else {
        bail!(
            "a worker met a fault in tracker itself, described above. What had finished is stored; \
             please report the fault, with the output of `tracker export`"
        );
    };
    done
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::definition::RunId;
    use crate::study::{Flags, Request, prepare};

    #[test]
    fn a_panic_in_a_worker_is_an_error_and_keeps_what_had_finished() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("study.db");
        let stop = Stop::default();
        let flags = Flags {
            sizes: vec!["5".parse().unwrap()],
            ..Flags::default()
        };
        let request = Request::new(None, flags).unwrap();
        let mut store = Store::write_or_create(&path).unwrap();
        prepare(Some(&mut store), &request)
            .unwrap()
            .apply(&mut store, &stop)
            .unwrap();
        let mut store = store.publish().unwrap();

        let options = RunOptions {
            threads: 1,
            part: Part::default(),
            failures: Failures::Keep,
            solver_dir: None,
        };
        let study = store.definition().unwrap();
        let pending = store
            .pending(&study, &options.part, Failures::Keep)
            .unwrap();
        let workplace = WorkerContext::new(&study, 1, &stop).unwrap();
        let coordinator = Coordinator::new(
            &mut store,
            &study,
            pending,
            &options,
            &workplace.active,
            &stop,
        )
        .unwrap();
        let outcome = coordinator.run(&|task| match task {
            Task::Solve(task) if task.id >= RunId(11) => panic!("on purpose"),
            task => workplace.perform(task),
        });
        drop(store);

        assert!(
            outcome
                .unwrap_err()
                .to_string()
                .contains("fault in tracker")
        );
        let last_run = Store::inspect(&path, Store::last_run_id).unwrap();
        assert_eq!(last_run, Some(RunId(10)));
    }
}
