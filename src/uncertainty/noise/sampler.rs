//! Drawing real durations.

use std::sync::Arc;

use super::copula::Copula;
use super::factor::Factor;
use super::family::Family;
use super::history::Pool;
use crate::model::{Job, Random, SingleMachine};
use crate::uncertainty::erlang::model::Erlang;

/// The first two moments of a job's real duration ÷ its nominal one.
#[derive(Clone, Copy)]
pub(crate) struct Stretch {
    pub mean: f64,
    /// The standard deviation ÷ the mean.
    pub cv: f64,
}

/// Draws the durations of one instance's jobs.
pub(crate) struct Sampler {
    factors: Vec<Factor>,
    stretches: Vec<Stretch>,
    bias: f64,
    copula: Option<Copula>,
}

impl Sampler {
    /// One coefficient of variation a job, from 0 to [`Family::max_cv`].
    pub fn new(family: Family, cvs: impl IntoIterator<Item = f64>) -> Self {
        let cvs: Vec<f64> = cvs.into_iter().collect();
        let runs = cvs.chunk_by(|one, next| one == next);
        let factors =
            runs.flat_map(|run| std::iter::repeat_n(Factor::new(family, run[0]), run.len()));

        Self {
            factors: factors.collect(),
            stretches: cvs.iter().map(|&cv| Stretch { mean: 1.0, cv }).collect(),
            bias: 1.0,
            copula: None,
        }
    }

    /// The paper's model.
    pub fn erlang(instance: &SingleMachine) -> Self {
        let ticks_per_shape = Erlang::ticks_per_shape(instance);
        let cv = |job: &Job| (ticks_per_shape / job.p.0 as f64).sqrt();
        Self::new(Family::Gamma, instance.jobs().iter().map(cv))
    }

    /// One pool of past ratios a job.
    pub(super) fn resampling(pools: Vec<Arc<Pool>>) -> Self {
        let stretch = |pool: &Arc<Pool>| Stretch {
            mean: pool.mean(),
            cv: pool.cv(),
        };
        Self {
            stretches: pools.iter().map(stretch).collect(),
            factors: pools.into_iter().map(Factor::Resampled).collect(),
            bias: 1.0,
            copula: None,
        }
    }

    pub(super) fn biased(mut self, bias: f64) -> Self {
        self.bias *= bias;
        for stretch in &mut self.stretches {
            stretch.mean *= bias;
        }
        self
    }

    pub(super) fn correlated(mut self, correlation: f64) -> Self {
        self.copula = (correlation > 0.0).then(|| Copula::new(correlation, &self.factors));
        self
    }

    /// By job.
    pub fn stretches(&self) -> &[Stretch] {
        &self.stretches
    }

    pub(crate) fn correlation(&self) -> f64 {
        self.copula.as_ref().map_or(0.0, Copula::correlation)
    }

    /// Each job's real duration ÷ its nominal one.
    pub fn factors<'a>(&'a self, random: &'a mut Random) -> impl Iterator<Item = f64> + 'a {
        let linked = self.copula.as_ref().map(|copula| copula.scenario(random));
        self.factors.iter().enumerate().map(move |(job, factor)| {
            self.bias
                * match &linked {
                    Some(scenario) => scenario.factor(job, random),
                    None => factor.sample(random),
                }
        })
    }

    /// One perturbation, in whole positive ticks.
    pub fn draw(&self, instance: &SingleMachine, random: &mut Random) -> Vec<i64> {
        let longest = instance.longest_draw();
        let jobs = instance.jobs().iter().zip(self.factors(random));
        jobs.map(|(job, factor)| ((job.p.0 as f64 * factor + 0.5) as i64).clamp(1, longest(job.p)))
            .collect()
    }
}
