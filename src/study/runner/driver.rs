//! The task driver of `run` and `tune`: it runs tasks on worker threads, and stores their results from one thread.

use std::collections::{BTreeMap, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::channel;
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Context, Result, anyhow};
use engine::model::{Halt, Stop};
use serde::{Deserialize, Serialize};

use super::provenance;
use super::writer::ResultWriter;
use crate::definition::{Solver, StudyDefinition};
use crate::host::lock;
use crate::store::Store;

/// The number of tasks in flight beyond those for each thread. They keep the workers busy during a commit.
const SPARE_TASKS: usize = 32;
const TASKS_PER_THREAD: usize = 8;
/// The longest wait for a task to end before the writer and the progress display get a turn.
const IDLE_TICK: Duration = Duration::from_millis(50);
/// The interval at which the runs in progress are written to the lock file, where `status` reads them.
const ANNOUNCE_EVERY: Duration = Duration::from_millis(200);

/// A run in progress, as `status` shows it.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ActiveRun {
    pub solver: String,
    pub instance: String,
    pub repeat: i64,
    pub since: SystemTime,
}

/// The thread count and the runs in progress of a driver, which it writes to the study's lock file.
#[derive(Serialize, Deserialize)]
pub(crate) struct Announcement {
    pub threads: usize,
    pub runs: Vec<ActiveRun>,
}

/// A piece of work for a worker thread.
pub(crate) struct Task<'a, T> {
    cores: usize,
    /// The description of a solver's run, or `None` for a scoring task.
    run: Option<ActiveRun>,
    /// The work, which returns `None` if it was interrupted.
    work: Box<dyn FnOnce() -> Result<Option<T>> + Send + 'a>,
}

impl<'a, T> Task<'a, T> {
    /// Creates the task of a solver's run, which takes as many cores as the solver has threads.
    pub fn run(
        solver: &Solver,
        instance: &str,
        repeat: i64,
        work: impl FnOnce() -> Result<Option<T>> + Send + 'a,
    ) -> Self {
        let run = ActiveRun {
            solver: solver.name.clone(),
            instance: instance.into(),
            repeat,
            since: SystemTime::UNIX_EPOCH,
        };
        Self {
            cores: solver.method.threads(),
            run: Some(run),
            work: Box::new(work),
        }
    }

    /// Creates a task for one core that goes ahead of waiting runs, so that an interrupted study has complete instances.
    pub fn scoring(work: impl FnOnce() -> Result<Option<T>> + Send + 'a) -> Self {
        Self {
            cores: 1,
            run: None,
            work: Box::new(work),
        }
    }
}

/// A source of tasks that also takes their results. Its methods are called on the driver's own thread.
pub(crate) trait Workload<'a> {
    type Output: Send;

    /// Returns the next task, or `None` if there is none until a running one ends.
    fn next_task(&mut self, store: &mut Store) -> Result<Option<Task<'a, Self::Output>>>;

    /// Stores the result of a task.
    fn accept(&mut self, output: Self::Output, writer: &mut ResultWriter<'_>) -> Result<()>;

    fn show_progress(&mut self);
}

/// A pool of worker threads, together with the writer that stores their results.
pub(crate) struct Driver<'a> {
    pub writer: ResultWriter<'a>,
    pool: rayon::ThreadPool,
    stop: &'a Stop,
    announced_at: Instant,
}

impl<'a> Driver<'a> {
    pub fn start(
        store: &'a mut Store,
        study: &StudyDefinition,
        threads: usize,
        stop: &'a Stop,
    ) -> Result<Self> {
        let provenance = provenance::current(study, store.path(), threads);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        Ok(Self {
            pool: pool.context("cannot start the worker threads; ask for fewer with --threads")?,
            writer: ResultWriter::start(store, &provenance)?,
            stop,
            announced_at: Instant::now(),
        })
    }

    /// Runs all the tasks of a workload. If one fails or a stop is requested, it stores the results so far, finishes
    /// the writer, and returns that error or [`Halt::Stopped`].
    pub fn run<'w>(&mut self, workload: &mut impl Workload<'w>) -> Result<()> {
        let Self {
            writer,
            pool,
            stop,
            announced_at,
        } = self;
        let threads = pool.current_num_threads();
        let queue = &TaskQueue::new(threads, stop);
        let (sender, receiver) = channel();
        let mut first_error = None;
        let mut in_flight = 0;

        let mut exchange = |spawn: &dyn Fn()| loop {
            while in_flight < SPARE_TASKS + TASKS_PER_THREAD * threads
                && !stop.requested()
                && let Some(task) = workload.next_task(writer.store())?
            {
                queue.push(task);
                spawn();
                in_flight += 1;
            }
            if in_flight == 0 {
                return anyhow::Ok(());
            }

            if let Ok(outcome) = receiver.recv_timeout(IDLE_TICK) {
                in_flight -= 1;
                match outcome {
                    Ok(Some(output)) => workload.accept(output, writer)?,
                    Ok(None) => {}
                    Err(error) => {
                        first_error.get_or_insert(error);
                        stop.request();
                    }
                }
            }
            writer.tick()?;
            workload.show_progress();
            if announced_at.elapsed() >= ANNOUNCE_EVERY {
                *announced_at = Instant::now();
                let runs = lock(&queue.state).active.values().cloned().collect();
                writer
                    .store()
                    .announce(&serde_json::to_string(&Announcement { threads, runs })?);
            }
        };
        pool.in_place_scope(|scope| {
            let spawn = || scope.spawn(|_| _ = sender.send(queue.run_next()));
            // The scope waits for its workers, so they must stop if the loop has failed.
            exchange(&spawn).inspect_err(|_| stop.request())
        })?;

        if stop.requested() {
            writer.finish()?;
            return Err(first_error.unwrap_or_else(|| Halt::Stopped.into()));
        }
        Ok(())
    }
}

/// The tasks that wait for cores. Only the first may start, so that one that needs several cores never starves.
struct TaskQueue<'a, 'w, T> {
    state: Mutex<QueueState<'w, T>>,
    queue_changed: Condvar,
    total_cores: usize,
    stop: &'a Stop,
}

struct QueueState<'w, T> {
    waiting: VecDeque<Task<'w, T>>,
    free_cores: usize,
    /// The runs in progress, by the number of tasks that had started with each.
    active: BTreeMap<u64, ActiveRun>,
    started: u64,
}

impl<'a, 'w, T> TaskQueue<'a, 'w, T> {
    fn new(total_cores: usize, stop: &'a Stop) -> Self {
        let state = QueueState {
            waiting: VecDeque::new(),
            free_cores: total_cores,
            active: BTreeMap::new(),
            started: 0,
        };
        Self {
            state: Mutex::new(state),
            queue_changed: Condvar::new(),
            total_cores,
            stop,
        }
    }

    fn push(&self, mut task: Task<'w, T>) {
        task.cores = task.cores.min(self.total_cores);
        let waiting = &mut lock(&self.state).waiting;
        let place = waiting.partition_point(|other| other.run.is_none() || task.run.is_some());
        waiting.insert(place, task);
        // A task that goes ahead of a wide one may fit the cores that are free.
        if place == 0 && waiting.len() > 1 {
            self.queue_changed.notify_all();
        }
    }

    /// Waits until the first task's cores are free, and runs it. A panic becomes an error, so that every task reports back.
    fn run_next(&self) -> Result<Option<T>> {
        let must_wait = |state: &mut QueueState<'w, T>| {
            let first = state.waiting.front();
            first.is_some_and(|task| task.cores > state.free_cores)
        };
        let state = self.queue_changed.wait_while(lock(&self.state), must_wait);
        let mut state = state.unwrap_or_else(PoisonError::into_inner);
        let Some(task) = state.waiting.pop_front().filter(|_| !self.stop.requested()) else {
            return Ok(None);
        };
        state.free_cores -= task.cores;
        state.started += 1;
        let number = state.started;
        if let Some(run) = task.run {
            let since = SystemTime::now();
            state.active.insert(number, ActiveRun { since, ..run });
        }
        drop(state);

        let outcome = catch_unwind(AssertUnwindSafe(task.work));
        let mut state = lock(&self.state);
        state.free_cores += task.cores;
        state.active.remove(&number);
        self.queue_changed.notify_all();
        outcome.map_err(|_| {
            anyhow!(
                "a worker met a bug in tracker itself, described above. What had finished is stored; \
                 please report the bug, with the output of `tracker export`"
            )
        })?
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_in_a_task_is_an_error_and_frees_its_core() {
        let stop = Stop::default();
        let queue = TaskQueue::new(1, &stop);
        queue.push(Task::scoring(|| panic!("on purpose")));
        queue.push(Task::scoring(|| Ok(Some(7))));
        let error = queue.run_next().unwrap_err();
        assert!(error.to_string().contains("bug in tracker"));
        assert_eq!(queue.run_next().unwrap(), Some(7));
    }
}
