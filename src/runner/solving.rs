//! One run: a solver on a nominal instance, with every cost computed here.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context as _, Result, anyhow};
use rustix::time::{ClockId, clock_gettime};

use super::declared::Sentinel;
use crate::host::TickingClock;
use crate::plan::{Plan, RunId, Solver};
use crate::problem::{Halt, Instance, NamedInstance, Objective, Stop, Stream};
use crate::solvers::command::{Call, CommandSettings, Failure, Fault, Launcher};
use crate::solvers::{Context, Solution};
use crate::store::{Run, StoredInstance, Success};
use crate::uncertainty::Erlang;

pub(super) struct SolveTask {
    pub id: RunId,
    pub instance: Arc<StoredInstance>,
    /// The index in the plan's solvers.
    pub solver: usize,
    pub repeat: i64,
}

/// Everything that a run's answer depends on.
pub(super) struct Assignment<'a> {
    pub plan: &'a Plan,
    pub named: &'a NamedInstance,
    pub solver: &'a Solver,
    pub repeat: i64,
}

impl Assignment<'_> {
    fn seed(&self) -> u64 {
        let stream = Stream::Run {
            instance: &self.named.name,
            solver: &self.solver.name,
            repeat: self.repeat,
        };
        stream.seed(self.plan.seed)
    }

    /// `None` for a command.
    pub fn solve_built_in(&self, stop: &Stop) -> Option<Result<Solution, Halt>> {
        let instance = &self.named.instance;
        let algorithm = &self.solver.algorithm;
        let sampler = algorithm
            .model()
            .and_then(|name| self.plan.noise_named(name))
            .filter(|noise| !noise.distribution.is_papers())
            .map(|noise| noise.distribution.sampler(self.named));

        let context = Context {
            objective: self.plan.objective,
            seed: self.seed(),
            model: sampler.as_ref(),
            bound_effort: 1.0,
            nominal_optimum: None,
            stop,
        };
        algorithm.solve(instance, &context)
    }
}

/// Adds a solution's costs.
pub(super) fn evaluate(
    instance: &Instance,
    objective: Objective,
    found: Solution,
    stop: &Stop,
) -> Result<Success, Halt> {
    let moments = Erlang::new(instance).moments(objective, &found.sequence, stop)?;
    Ok(Success {
        sequence: found.sequence.to_json(),
        cost: objective.cost(instance, &found.sequence),
        expected_cost: moments.mean,
        sd_cost: moments.sd,
        lower_bound: found.lower_bound,
        cost_bound: found.cost_bound,
        trace: found.trace,
    })
}

/// What a solver gave, and what that took.
struct Attempt {
    solution: Result<Solution, Failure>,
    stderr: Option<String>,
    seconds: f64,
    cpu_seconds: f64,
}

/// The plan's solvers, ready to run on any thread.
pub(super) struct Solvers<'a> {
    plan: &'a Plan,
    launcher: Launcher,
    clock: TickingClock,
    /// One for each of the plan's solvers.
    sentinels: Vec<Sentinel<'a>>,
    stop: &'a Stop,
}

impl<'a> Solvers<'a> {
    pub fn new(plan: &'a Plan, stop: &'a Stop) -> Result<Self> {
        Ok(Self {
            plan,
            launcher: Launcher::default(),
            clock: TickingClock::start().context("cannot start a thread")?,
            sentinels: plan.solvers.iter().map(Sentinel::new).collect(),
            stop,
        })
    }

    /// `None` if it was interrupted, which leaves the run pending.
    pub fn run(&self, task: &SolveTask) -> Result<Option<Run>> {
        let solver = &self.plan.solvers[task.solver];
        let assignment = Assignment {
            plan: self.plan,
            named: &task.instance.named,
            solver,
            repeat: task.repeat,
        };

        let attempt = match solver.algorithm.command() {
            Some(settings) => {
                self.sentinels[task.solver].guard(|| self.attempt_command(&assignment, settings))?
            }
            None => self.attempt_built_in(&assignment),
        };
        let Some(attempt) = attempt else {
            return Ok(None);
        };

        let instance = &assignment.named.instance;
        let outcome = match attempt.solution {
            Ok(solution) => match evaluate(instance, self.plan.objective, solution, self.stop) {
                Ok(success) => Ok(success),
                Err(_interrupted) => return Ok(None),
            },
            Err(failure) => Err(failure),
        };
        Ok(Some(Run {
            id: task.id,
            instance_id: task.instance.id,
            solver_id: solver.id,
            repeat: task.repeat,
            revision: solver.algorithm.kind().revision(),
            outcome,
            stderr: attempt.stderr,
            seconds: attempt.seconds,
            cpu_seconds: attempt.cpu_seconds,
        }))
    }

    fn attempt_built_in(&self, assignment: &Assignment<'_>) -> Option<Attempt> {
        let began = self.clock.read();
        let cpu_began = thread_seconds();
        let solution = match assignment.solve_built_in(self.stop)? {
            Ok(solution) => Ok(solution),
            Err(Halt::TooLarge(why)) => Err(Failure {
                fault: Fault::Failed,
                message: why.into(),
            }),
            Err(Halt::Stopped) => return None,
        };

        let cpu_seconds = thread_seconds() - cpu_began;
        Some(Attempt {
            solution,
            stderr: None,
            // One thread cannot work for longer than it was awake.
            seconds: (self.clock.read() - began).as_secs_f64().max(cpu_seconds),
            cpu_seconds,
        })
    }

    fn attempt_command(
        &self,
        assignment: &Assignment<'_>,
        settings: &CommandSettings,
    ) -> Result<Option<Attempt>> {
        let solver = assignment.solver;
        let call = Call {
            settings,
            directory: solver.start_folder().unwrap_or(Path::new(".")),
            name: &assignment.named.name,
            instance: &assignment.named.instance,
            objective: self.plan.objective,
            seed: assignment.seed(),
        };

        let answer = self
            .launcher
            .run(&call, self.stop)
            .map_err(|error| anyhow!("solver {}: {error:#}; its runs stay pending", solver.name))?;

        Ok(answer.map(|answer| Attempt {
            solution: answer.sequence.map(Solution::from),
            stderr: Some(answer.stderr).filter(|text| !text.is_empty()),
            seconds: answer.seconds,
            cpu_seconds: answer.cpu_seconds,
        }))
    }
}

fn thread_seconds() -> f64 {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}
