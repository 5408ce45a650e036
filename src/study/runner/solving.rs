//! Running and timing one solver on one instance, and evaluating its schedule.

use anyhow::{Context, Result};
use engine::model::{Halt, Stop};
use rustix::time::{ClockId, clock_gettime};

use super::run_spec::{RunSpec, evaluate};
use crate::host::TickingClock;
use crate::program::{Attempt, Failure, FailureKind, Launcher, Transcript, VersionCopy};
use crate::store::Outcome;

/// Runs and times built-in solvers and users' programs, from any thread.
pub(crate) struct SolverRunner<'a> {
    launcher: Launcher,
    clock: TickingClock,
    pub stop: &'a Stop,
}

impl<'a> SolverRunner<'a> {
    pub fn new(launcher: Launcher, stop: &'a Stop) -> Result<Self> {
        Ok(Self {
            launcher,
            clock: TickingClock::start().context("cannot start a thread")?,
            stop,
        })
    }

    /// Makes one run, in a private `copy` of the solver's files if one is given. Returns `None` if it was interrupted.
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
