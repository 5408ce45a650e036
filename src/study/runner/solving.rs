//! One run: a solver on a nominal instance, with every cost computed here.

use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use engine::model::{Halt, Stop};
use rustix::time::{ClockId, clock_gettime};

use super::run_spec::{RunSpec, evaluate};
use super::version_guard::VersionGuard;
use crate::definition::{RunId, StudyDefinition};
use crate::host::TickingClock;
use crate::program::{Attempt, Failure, FailureKind, Launcher, Transcript, VersionCopy};
use crate::store::{Outcome, Run, StoredInstance};

pub(super) struct SolveTask {
    pub id: RunId,
    pub instance: Arc<StoredInstance>,
    /// The index in the plan's solvers.
    pub solver: usize,
    pub repeat: i64,
}

/// The plan's solvers, ready to run on any thread.
pub(super) struct Solvers<'a> {
    study: &'a StudyDefinition,
    runner: SolverRunner<'a>,
    /// There is one for each of the plan's solvers.
    guards: Vec<VersionGuard<'a>>,
}

impl<'a> Solvers<'a> {
    pub fn new(study: &'a StudyDefinition, stop: &'a Stop) -> Result<Self> {
        Ok(Self {
            study,
            runner: SolverRunner::new(Launcher::default(), stop)?,
            guards: study.solvers.iter().map(VersionGuard::new).collect(),
        })
    }

    /// `None` if it was interrupted, which leaves the run pending.
    pub fn run(&self, task: &SolveTask) -> Result<Option<Run>> {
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

/// Runs and times any solver.
pub(crate) struct SolverRunner<'a> {
    launcher: Launcher,
    clock: TickingClock,
    stop: &'a Stop,
}

impl<'a> SolverRunner<'a> {
    pub fn new(launcher: Launcher, stop: &'a Stop) -> Result<Self> {
        Ok(Self {
            launcher,
            clock: TickingClock::start().context("cannot start a thread")?,
            stop,
        })
    }

    /// `None` if it was interrupted. A [`VersionGuard`] supplies `copy`.
    pub fn run(&self, spec: &RunSpec<'_>, copy: Option<&VersionCopy>) -> Result<Option<Outcome>> {
        let attempt = match spec.call()? {
            Some(call) => self
                .launcher
                .run(&call, copy, self.stop)
                .with_context(|| format!("solver {}", spec.solver.name))?,
            None => self.attempt_built_in(spec),
        };
        let Some(attempt) = attempt else {
            return Ok(None);
        };

        let instance = &spec.named.instance;
        let objective = spec.study.objective;
        let result = match attempt.solution {
            Ok(solution) => match evaluate(instance, objective, solution, self.stop) {
                Ok(success) => Ok(success),
                Err(_interrupted) => return Ok(None),
            },
            Err(failure) => Err(failure),
        };
        Ok(Some(Outcome {
            result,
            transcript: attempt.transcript,
            seconds: Some(attempt.seconds),
            cpu_seconds: Some(attempt.cpu_seconds),
        }))
    }

    fn attempt_built_in(&self, spec: &RunSpec<'_>) -> Option<Attempt> {
        let began = self.clock.read();
        let cpu_began = thread_seconds();
        let solution = match spec.solve_built_in(self.stop)? {
            Ok(solution) => Ok(solution),
            Err(Halt::TooLarge(why)) => Err(Failure {
                kind: FailureKind::Failed,
                message: why.into(),
            }),
            Err(Halt::Stopped) => return None,
        };

        let cpu_seconds = thread_seconds() - cpu_began;
        Some(Attempt {
            solution,
            transcript: Transcript::default(),
            // One thread cannot work for longer than it was awake.
            seconds: (self.clock.read() - began).as_secs_f64().max(cpu_seconds),
            cpu_seconds,
        })
    }
}

fn thread_seconds() -> f64 {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}
