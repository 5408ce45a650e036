//! Running the built-in solvers.

use std::sync::Arc;

use engine::model::{Objective, Stop};
use engine::solvers::{Algorithm, Context, Problem};

use super::error::Error;
use super::instance::Instance;
use super::noise::Noise;
use super::schedule::Schedule;
use crate::study::{SolverRequest, solver_from_keys};

/// A built-in algorithm with its settings.
#[derive(Clone, Debug)]
pub struct Solver {
    request: SolverRequest,
    model: Option<Noise>,
}

impl Solver {
    /// Returns the solver of this kind, such as `ad` or `robust`, with its default settings.
    pub fn named(kind: &str) -> Result<Self, Error> {
        Self::parse(&format!("kind = {}", toml::Value::from(kind)))
    }

    /// Reads the keys of a study file's `[[solvers]]` table.
    ///
    /// ```
    /// use stability_tracker::Solver;
    ///
    /// assert!(Solver::parse("kind = 'ap'\nc = 0.5").is_ok());
    /// assert!(Solver::parse("kind = 'ap'\nc = 5").is_err());
    /// ```
    pub fn parse(keys: &str) -> Result<Self, Error> {
        Ok(Self {
            request: solver_from_keys(keys).map_err(Error::new)?,
            model: None,
        })
    }

    /// Makes `robust` optimise for this noise instead of the Erlang model. Other kinds ignore it.
    #[must_use]
    pub fn planning_for(mut self, noise: &Noise) -> Self {
        self.model = Some(noise.clone());
        self
    }

    /// Finds a schedule. The same arguments always give the same one.
    pub fn solve(
        &self,
        instance: &Instance,
        objective: Objective,
        seed: u64,
    ) -> Result<Schedule, Error> {
        let named = &instance.named;
        let algorithm = self.algorithm(Problem::of(&named.instance, objective))?;

        let model = self.model.as_ref().map(|noise| &noise.noise.distribution);
        let model = model.filter(|distribution| !distribution.is_papers());
        if let Some(distribution) = model {
            distribution.check(named).map_err(Error::new)?;
        }
        let sampler = model.map(|distribution| distribution.sampler(named));

        let context = Context {
            objective,
            seed,
            model: sampler.as_ref(),
            stop: &Stop::default(),
        };
        let solution = algorithm
            .solve(&named.instance, &context)
            .map_err(Error::new)?;
        Ok(Schedule {
            named: Arc::clone(named),
            orders: solution.schedule,
        })
    }

    pub(super) fn algorithm(&self, problem: Problem) -> Result<Algorithm, Error> {
        let method = self
            .request
            .method(problem.objective, &[problem])
            .map_err(Error::new)?;
        let algorithm = method.algorithm().ok_or_else(|| {
            Error::new("the library runs built-in solvers only; run a command in a study")
        })?;
        if algorithm.model().is_some() {
            return Err(Error::new(
                "`model` names a study's noise; use `planning_for`",
            ));
        }
        Ok(algorithm.clone())
    }
}
