//! The algorithms that turn an instance into a sequence.

pub(crate) mod bound;
pub(crate) mod command;
pub(crate) mod dp;
mod lattice;
mod objective;
#[cfg(test)]
pub(crate) mod plain;
pub(crate) mod robust;
pub(crate) mod tabu;
mod variances;

use fearless_simd::Level;
pub(crate) use objective::Blend;
use serde::{Deserialize, Serialize};

use crate::problem::{Cost, Halt, Instance, Sequence, Stop};
use crate::uncertainty::Sampler;

/// A new best objective of a search.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Improvement {
    pub iteration: usize,
    pub objective: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Solution {
    pub sequence: Sequence,
    pub trace: Vec<Improvement>,
    /// No sequence has a smaller E.
    pub lower_bound: Option<f64>,
}

impl From<Sequence> for Solution {
    fn from(sequence: Sequence) -> Self {
        Self {
            sequence,
            trace: Vec::new(),
            lower_bound: None,
        }
    }
}

/// A kind of solver with all its parameters. The serialised form is what the study file and the database hold.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub(crate) enum Algorithm {
    Ad(tabu::TabuSettings),
    Ap(tabu::ApSettings),
    Dp,
    Edd,
    Given,
    Robust(robust::RobustSettings),
    Command(command::CommandSettings),
}

/// What a run needs beside the instance.
pub(crate) struct Context<'a> {
    pub seed: u64,
    /// The noise to plan for, in place of the Erlang model.
    pub model: Option<&'a Sampler>,
    /// The share of its usual work that a bound may take: 1 in a study, and less where a person waits.
    pub patience: f64,
    pub stop: &'a Stop,
}

impl Algorithm {
    /// Every kind, with its default parameters.
    pub fn kinds() -> [Self; 7] {
        use Algorithm::*;
        let (ad, ap, robust, command) = Default::default();
        [
            Ad(ad),
            Ap(ap),
            Dp,
            Edd,
            Given,
            Robust(robust),
            Command(command),
        ]
    }

    pub fn of_kind(kind: &str) -> Option<Self> {
        Self::kinds()
            .into_iter()
            .find(|algorithm| algorithm.kind().eq_ignore_ascii_case(kind))
    }

    pub fn kind(&self) -> &'static str {
        match self {
            Self::Ad(_) => "ad",
            Self::Ap(_) => "ap",
            Self::Dp => "dp",
            Self::Edd => "edd",
            Self::Given => "given",
            Self::Robust(_) => "robust",
            Self::Command(_) => "command",
        }
    }

    /// Raise an algorithm's revision with any change that can alter its results, so that studies do not mix them.
    pub fn revision(&self) -> i64 {
        match self {
            Self::Ad(_)
            | Self::Ap(_)
            | Self::Dp
            | Self::Edd
            | Self::Given
            | Self::Robust(_)
            | Self::Command(_) => 1,
        }
    }

    /// The name of the noise that the solver plans for.
    pub fn model(&self) -> Option<&str> {
        if let Self::Robust(settings) = self {
            settings.model.as_deref()
        } else {
            None
        }
    }

    /// Roughly how long a run takes on n jobs, for the progress bar and for balancing shards.
    pub fn estimated_seconds(&self, n: usize) -> f64 {
        let size = n as f64 / 100.0;
        let per_iteration =
            |search: &tabu::TabuSettings| search.iterations.of(n) as f64 * size * size;
        let moments = 3e-4 * size * size;
        moments
            + match self {
                Self::Ad(search) => 1e-6 * per_iteration(search),
                Self::Ap(settings) => 1e-4 * per_iteration(&settings.search),
                Self::Dp | Self::Edd | Self::Given => 1e-5,
                Self::Robust(settings) => {
                    (0.05 * settings.effort.get() + 0.2 * f64::from(settings.bound)) * size * size
                }
                Self::Command(settings) => settings
                    .time_limit
                    .map_or(size, |limit| limit.get().as_secs_f64()),
            }
    }

    /// Runs a built-in algorithm. `None` for a command, which only [`command::Launcher`] may start.
    pub fn solve(
        &self,
        instance: &Instance,
        context: &Context<'_>,
    ) -> Option<Result<Solution, Halt>> {
        let (natural, level, stop) = (Sequence::natural(instance.n()), Level::new(), context.stop);
        Some(match self {
            Self::Ad(settings) => tabu::ad(instance, &natural, settings, Cost(0), level, stop),
            Self::Ap(settings) => tabu::ap(instance, settings, level, stop),
            Self::Dp => dp::solve(instance, level, stop).map(Solution::from),
            Self::Edd => Ok(instance.by_due_date().into()),
            Self::Given => Ok(natural.into()),
            Self::Robust(settings) => robust::solve(instance, settings, context),
            Self::Command(_) => return None,
        })
    }
}
