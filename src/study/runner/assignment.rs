//! What a run is asked, and what its answer costs.

use std::fmt;
use std::path::Path;

use crate::model::{DueCost, Evaluator, Halt, Instance, NamedInstance, Objective, Stop, Stream};
use crate::plan::{Noise, Plan, Solver};
use crate::program::{Call, PlannedNoise};
use crate::solvers::{Context, Solution};
use crate::store::Success;
use crate::uncertainty::{Erlang, linear_moments};

/// Everything that a run's answer depends on.
pub(crate) struct Assignment<'a> {
    pub plan: &'a Plan,
    pub named: &'a NamedInstance,
    pub solver: &'a Solver,
    pub repeat: i64,
}

impl<'a> Assignment<'a> {
    fn seed(&self) -> u64 {
        let stream = Stream::Run {
            instance: &self.named.name,
            solver: &self.solver.name,
            repeat: self.repeat,
        };
        stream.seed(self.plan.seed)
    }

    /// A built-in solver has no call.
    pub fn call(&self) -> Option<Call<'a>> {
        let settings = self.solver.method.command()?;
        let noise = settings
            .model
            .as_deref()
            .and_then(|name| self.plan.noise_named(name));

        Some(Call {
            settings,
            directory: self.solver.start_folder().unwrap_or(Path::new(".")),
            named: self.named,
            objective: self.plan.objective,
            seed: self.seed(),
            model: noise.map(|noise| self.model(noise, settings.scenarios())),
        })
    }

    fn model(&self, noise: &'a Noise, scenarios: usize) -> PlannedNoise<'a> {
        let stream = Stream::Scenarios {
            instance: &self.named.name,
            noise: &noise.name,
            repeat: self.repeat,
        };
        let mut random = stream.random(self.plan.seed);
        let sampler = noise.distribution.sampler(self.named);

        PlannedNoise {
            name: &noise.name,
            distribution: &noise.distribution,
            scenarios: (0..scenarios)
                .map(|_| sampler.draw(&self.named.instance, &mut random))
                .collect(),
        }
    }

    /// A command gives `None`.
    pub fn solve_built_in(&self, stop: &Stop) -> Option<Result<Solution, Halt>> {
        let instance = &self.named.instance;
        let algorithm = self.solver.method.algorithm()?;
        let sampler = algorithm
            .model()
            .and_then(|name| self.plan.noise_named(name))
            .filter(|noise| !noise.distribution.is_papers())
            .map(|noise| noise.distribution.sampler(self.named));

        let context = Context {
            objective: self.plan.objective,
            seed: self.seed(),
            model: sampler.as_ref(),
            stop,
        };
        Some(algorithm.solve(instance, &context))
    }
}

impl fmt::Display for Assignment<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            solver,
            named,
            repeat,
            ..
        } = self;
        write!(out, "{} on {}, repeat {repeat}", solver.name, named.name)
    }
}

/// Adds a solution's costs.
pub(super) fn evaluate(
    instance: &Instance,
    objective: Objective,
    found: Solution,
    stop: &Stop,
) -> Result<Success, Halt> {
    let evaluator = Evaluator::new(instance, &found.schedule);
    let narrow = instance.as_single_machine();
    let mut moments = None;
    if let Some((jobs, sequence)) = narrow.zip(found.schedule.as_sequence()) {
        moments = match DueCost::of(objective) {
            Some(cost) => Some(Erlang::new(jobs).moments(cost, sequence, stop)?),
            None => linear_moments(jobs, objective, sequence),
        };
    }

    let timetable = || evaluator.timetable(instance.nominal()).to_json();
    Ok(Success {
        timetable: narrow.is_none().then(timetable),
        sequence: found.schedule.to_json(instance),
        cost: evaluator.evaluate(objective, instance.nominal()).cost,
        expected_cost: moments.map(|moments| moments.mean),
        sd_cost: moments.map(|moments| moments.sd),
        lower_bound: found.lower_bound,
        cost_bound: found.cost_bound,
        trace: found.trace,
    })
}
