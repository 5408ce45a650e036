//! One run: a solver on a nominal instance, with every cost computed here.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context as _, Result, anyhow};
use rustix::time::{ClockId, clock_gettime};

use crate::problem::{Halt, Instance, NamedInstance, Stop, Stream};
use crate::solvers::command::{Call, Failure, Fault, Launcher};
use crate::solvers::{Algorithm, Context, Solution};
use crate::store::{Plan, Run, Solver, StoredInstance, Success};
use crate::uncertainty::{Distribution, Erlang};

pub(super) struct SolveTask {
    pub id: i64,
    pub instance: Arc<StoredInstance>,
    /// The index in the plan's solvers.
    pub solver: usize,
    pub repeat: i64,
}

fn thread_seconds() -> f64 {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}

fn seed(plan: &Plan, named: &NamedInstance, solver: &Solver, repeat: i64) -> u64 {
    Stream::Run {
        instance: &named.name,
        solver: &solver.name,
        repeat,
    }
    .seed(plan.seed)
}

/// `None` for a command.
pub(super) fn built_in(
    plan: &Plan,
    named: &NamedInstance,
    solver: &Solver,
    repeat: i64,
    stop: &Stop,
) -> Option<Result<Solution, Halt>> {
    let noise = plan
        .noises
        .iter()
        .find(|noise| Some(&*noise.name) == solver.algorithm.model());
    let sampler = noise
        .filter(|noise| noise.distribution != Distribution::Erlang)
        .map(|it| it.distribution.sampler(&named.instance));
    let context = Context {
        seed: seed(plan, named, solver, repeat),
        model: sampler.as_ref(),
        patience: 1.0,
        stop,
    };
    solver.algorithm.solve(&named.instance, &context)
}

pub(super) fn evaluate(
    instance: &Instance,
    Solution {
        sequence,
        trace,
        lower_bound,
    }: Solution,
    stop: &Stop,
) -> Result<Success, Halt> {
    let moments = Erlang::new(instance).moments(&sequence, stop)?;
    let cost = instance.in_units(instance.cost(&sequence));
    Ok(Success {
        sequence: sequence.to_json(),
        cost,
        expected_cost: moments.mean,
        sd_cost: moments.sd,
        lower_bound,
        trace,
    })
}

/// `None` if it was interrupted, which leaves the run pending.
pub(super) fn run(
    task: &SolveTask,
    plan: &Plan,
    launcher: Option<&Launcher>,
    stop: &Stop,
) -> Result<Option<Run>> {
    let (named, solver) = (&task.instance.named, &plan.solvers[task.solver]);
    let (began, cpu_began) = (Instant::now(), thread_seconds());
    let (solution, stderr, seconds, cpu_seconds) = if let Algorithm::Command(settings) =
        &solver.algorithm
    {
        let (directory, seed) = (
            solver.directory.as_deref().unwrap_or(Path::new(".")),
            seed(plan, named, solver, task.repeat),
        );
        let call = Call {
            settings,
            directory,
            name: &named.name,
            instance: &named.instance,
            seed,
        };
        let answer = launcher.context("commands cannot be started here")?.run(&call, stop).map_err(|error| {
            anyhow!(
                "solver {}: {error:#}. Install the program or correct its `command`; its runs stay pending",
                solver.name
            )
        })?;
        let Some(answer) = answer else {
            return Ok(None);
        };
        (
            answer.sequence.map(Solution::from),
            Some(answer.stderr).filter(|text| !text.is_empty()),
            answer.seconds,
            answer.cpu_seconds,
        )
    } else {
        let solution = match built_in(plan, named, solver, task.repeat, stop) {
            Some(Ok(solution)) => Ok(solution),
            Some(Err(Halt::TooLarge(why))) => Err(Failure {
                fault: Fault::Failed,
                message: why.into(),
            }),
            Some(Err(Halt::Stopped)) | None => return Ok(None),
        };
        (
            solution,
            None,
            began.elapsed().as_secs_f64(),
            thread_seconds() - cpu_began,
        )
    };
    let outcome = match solution.map(|solution| evaluate(&named.instance, solution, stop)) {
        Ok(Err(_)) => return Ok(None),
        Ok(Ok(success)) => Ok(success),
        Err(failure) => Err(failure),
    };
    Ok(Some(Run {
        id: task.id,
        instance_id: task.instance.id,
        solver_id: solver.id,
        repeat: task.repeat,
        outcome,
        stderr,
        seconds,
        cpu_seconds,
    }))
}
