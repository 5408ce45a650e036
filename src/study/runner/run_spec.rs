//! The inputs of one run, and the evaluation of the schedule that it returns.

use std::fmt;
use std::path::Path;

use anyhow::{Context as _, Result};
use engine::model::{DueCost, Evaluator, Halt, Instance, NamedInstance, Objective, Stop, Stream};
use engine::solvers::{Context, Solution};
use engine::uncertainty::{Erlang, Reach, linear_moments};

use crate::definition::{Noise, Solver, StudyDefinition};
use crate::program::{Call, PlannedNoise};
use crate::store::Success;

/// The study, instance, solver and repeat of one run, which are everything that its answer depends on.
pub(crate) struct RunSpec<'a> {
    pub study: &'a StudyDefinition,
    pub named: &'a NamedInstance,
    pub solver: &'a Solver,
    pub repeat: i64,
}

impl<'a> RunSpec<'a> {
    pub fn seed(&self) -> u64 {
        let stream = Stream::Run {
            instance: &self.named.name,
            solver: &self.solver.seeds,
            repeat: self.repeat,
        };
        stream.seed(self.study.seed)
    }

    /// Returns the inputs for the solver's program, or `None` for a built-in solver.
    pub fn call(&self) -> Result<Option<Call<'a>>> {
        let Some(settings) = self.solver.method.command() else {
            return Ok(None);
        };
        let model = self
            .noise()?
            .map(|noise| self.model(noise, settings.scenarios()));

        Ok(Some(Call {
            settings,
            directory: self.solver.start_folder().unwrap_or(Path::new(".")),
            named: self.named,
            objective: self.study.objective,
            seed: self.seed(),
            model: model.transpose()?,
        }))
    }

    /// Returns the noise that the solver plans for, if any. Fails if that noise cannot draw for the instance.
    fn noise(&self) -> Result<Option<&'a Noise>> {
        let model = self.solver.method.model();
        let noise = model.and_then(|name| self.study.noise_named(name));
        if let Some(noise) = noise {
            let checked = noise.distribution.check(self.named);
            checked
                .with_context(|| format!("noise {}, instance {}", noise.name, self.named.name))?;
        }
        Ok(noise)
    }

    fn model(&self, noise: &'a Noise, scenarios: usize) -> Result<PlannedNoise<'a>> {
        let stream = Stream::Scenarios {
            instance: &self.named.name,
            noise: &noise.name,
            repeat: self.repeat,
        };
        let mut random = stream.random(self.study.seed);
        let sampler = noise.distribution.sampler(self.named);

        let scenario = |number| {
            sampler.scenario(
                &self.named.instance,
                number,
                Reach::AnySchedule,
                &mut random,
            )
        };

        Ok(PlannedNoise {
            name: &noise.name,
            distribution: &noise.distribution,
            scenarios: (0..scenarios).map(scenario).collect::<Result<_, _>>()?,
        })
    }

    /// Runs a built-in solver, or returns `None` if the solver is a user's program.
    pub fn solve_built_in(&self, stop: &Stop) -> Option<Result<Solution, Halt>> {
        let instance = &self.named.instance;
        let algorithm = self.solver.method.algorithm()?;
        let Ok(noise) = self.noise() else {
            return Some(Err(Halt::TooLarge(
                "the draws of its `model` are damaged; run `tracker verify`",
            )));
        };
        let sampler = noise
            .filter(|noise| !noise.distribution.is_papers())
            .map(|noise| noise.distribution.sampler(self.named));

        let context = Context {
            objective: self.study.objective,
            seed: self.seed(),
            model: sampler.as_ref(),
            stop,
        };
        Some(algorithm.solve(instance, &context))
    }
}

impl fmt::Display for RunSpec<'_> {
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

/// Computes a solution's nominal cost, and its mean and standard deviation where formulas for those exist.
pub(crate) fn evaluate(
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
