//! Running a study's pending work: its runs, and then the scoring of their schedules on the draws.

use std::path::PathBuf;

use anyhow::{Result, anyhow, ensure};
use engine::model::Stop;
use engine::text::count;

use super::driver::{Driver, Task, Workload};
use super::progress::Progress;
use super::run_spec::RunSpec;
use super::scoring::{self, Scored};
use super::solving::SolverRunner;
use super::task_source::{NextTask, SolveTask, TaskSource};
use super::version_guard::VersionGuard;
use super::versions;
use super::writer::ResultWriter;
use crate::definition::{Part, StudyDefinition};
use crate::program::Launcher;
use crate::store::{Failures, Run, Store};

pub(crate) struct RunOptions {
    pub threads: usize,
    pub part: Part,
    pub failures: Failures,
    /// The folder of the users' programs, in place of the one that the study has recorded.
    pub solver_dir: Option<PathBuf>,
}

#[derive(Debug, Default)]
pub(crate) struct RunSummary {
    pub stored: i64,
    pub seconds: f64,
    /// The reason why some references could not be computed and stay pending, if any could not.
    pub reference_error: Option<String>,
}

/// Fails if a solver with pending runs needs more cores than the runner has, since its results would not be comparable.
fn check_cores(store: &mut Store, study: &StudyDefinition, options: &RunOptions) -> Result<()> {
    let solvers = study.solvers.iter();
    for solver in solvers.filter(|it| it.method.threads() > options.threads) {
        let part = Part {
            solvers: vec![solver.name.clone()],
            ..options.part.clone()
        };
        let pending = store.pending(study, &part, options.failures)?;
        let wanted = solver.method.threads();
        ensure!(
            pending.iter().all(|it| it.work.runs == 0),
            "solver {} has threads = {wanted}, and the runner has {}. Use a larger machine, choose the other \
             solvers with --solver, or pass --threads {wanted} to run it here all the same",
            solver.name,
            count(options.threads, "core")
        );
    }
    Ok(())
}

/// Runs the pending work and stores its results. If `stop` is requested first, it fails with `Halt::Stopped`.
pub(crate) fn run(store: &mut Store, options: &RunOptions, stop: &Stop) -> Result<RunSummary> {
    let solver_dir = options.solver_dir.as_deref();
    let study = versions::checked_definition(store, &options.part, options.failures, solver_dir)?;
    let pending = store.pending(&study, &options.part, options.failures)?;
    if pending.is_empty() {
        return Ok(RunSummary::default());
    }
    check_cores(store, &study, options)?;

    let context = WorkerContext {
        study: &study,
        runner: SolverRunner::new(Launcher::default(), stop)?,
        guards: study.solvers.iter().map(VersionGuard::new).collect(),
    };
    let mut work = PendingWork {
        context: &context,
        progress: Progress::new(&study, &pending, store.path()),
        source: TaskSource::new(store, &study, pending, options.failures)?,
        reference_error: None,
    };
    let mut driver = Driver::start(store, &study, options.threads, stop)?;
    driver.run(&mut work)?;
    driver.writer.finish()?;
    Ok(RunSummary {
        stored: work.progress.results_done(),
        seconds: work.progress.seconds(),
        reference_error: work.reference_error,
    })
}

/// The state that the worker threads share.
struct WorkerContext<'a> {
    study: &'a StudyDefinition,
    runner: SolverRunner<'a>,
    /// The guard of each of the study's solvers, in the same order.
    guards: Vec<VersionGuard<'a>>,
}

impl WorkerContext<'_> {
    /// Makes one run. Returns `None` if it was interrupted, which leaves it pending.
    fn solve(&self, task: &SolveTask) -> Result<Option<Run>> {
        let solver = &self.study.solvers[task.solver];
        let spec = RunSpec {
            study: self.study,
            named: &task.instance.named,
            solver,
            repeat: task.repeat,
        };
        let outcome = self.guards[task.solver].run(|copy| {
            let outcome = self.runner.run(&spec, copy);
            outcome.map_err(|error| anyhow!("{error:#}; its runs stay pending"))
        })?;
        Ok(outcome.map(|outcome| Run {
            id: task.id,
            instance_id: task.instance.id,
            solver_id: solver.id,
            repeat: task.repeat,
            revision: solver.method.kind().revision(),
            outcome,
        }))
    }
}

struct PendingWork<'a> {
    context: &'a WorkerContext<'a>,
    source: TaskSource<'a>,
    progress: Progress<'a>,
    reference_error: Option<String>,
}

enum TaskOutput {
    Run(Box<Run>),
    Scores(Scored),
}

impl<'a> Workload<'a> for PendingWork<'a> {
    type Output = TaskOutput;

    fn next_task(&mut self, store: &mut Store) -> Result<Option<Task<'a, TaskOutput>>> {
        let context = self.context;
        Ok(self.source.next(store)?.map(|task| match task {
            NextTask::Solve(task) => {
                let solver = &context.study.solvers[task.solver];
                let instance = task.instance.named.name.clone();
                Task::run(solver, &instance, task.repeat, move || {
                    Ok(context.solve(&task)?.map(Box::new).map(TaskOutput::Run))
                })
            }
            NextTask::Score(task) => Task::scoring(move || {
                let scored = scoring::score(&task, context.study, context.runner.stop)?;
                Ok(Some(TaskOutput::Scores(scored)))
            }),
        }))
    }

    fn accept(&mut self, output: TaskOutput, writer: &mut ResultWriter<'_>) -> Result<()> {
        match output {
            TaskOutput::Run(run) => {
                let size = self.source.record(&run)?;
                self.progress.solved(size, run.outcome.result.is_ok());
                writer.runs.push(*run);
            }
            TaskOutput::Scores(scored) => {
                self.progress.scored(scored.size, &scored.scores);
                writer.scores.extend(scored.scores);
                self.reference_error = self.reference_error.take().or(scored.reference_error);
            }
        }
        Ok(())
    }

    fn show_progress(&mut self) {
        self.progress.show();
    }
}
