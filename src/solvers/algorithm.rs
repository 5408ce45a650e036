//! The kinds of solver, and the one place that starts the built-in ones.

use std::fmt;

use fearless_simd::Level;
use serde::{Deserialize, Serialize};

use super::command::CommandSettings;
use super::late_weight::ap::ApSettings;
use super::late_weight::robust::RobustSettings;
use super::late_weight::{ad, ap, dp, robust};
use super::solution::{Context, Solution};
use super::tabu::TabuSettings;
use crate::problem::{Cost, Halt, Instance, Sequence};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Ad,
    Ap,
    Dp,
    Edd,
    Given,
    Robust,
    Command,
}

impl Kind {
    pub const ALL: [Self; 7] = [
        Self::Ad,
        Self::Ap,
        Self::Dp,
        Self::Edd,
        Self::Given,
        Self::Robust,
        Self::Command,
    ];

    /// In any case of letters.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|kind| kind.name().eq_ignore_ascii_case(name))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Ad => "ad",
            Self::Ap => "ap",
            Self::Dp => "dp",
            Self::Edd => "edd",
            Self::Given => "given",
            Self::Robust => "robust",
            Self::Command => "command",
        }
    }

    /// Raise it with any change that can alter the results. Each run records its revision.
    pub fn revision(self) -> i64 {
        match self {
            Self::Ad | Self::Ap | Self::Dp | Self::Edd | Self::Given => 1,
            Self::Robust | Self::Command => 1,
        }
    }

    pub fn with_defaults(self) -> Algorithm {
        match self {
            Self::Ad => Algorithm::Ad(TabuSettings::default()),
            Self::Ap => Algorithm::Ap(ApSettings::default()),
            Self::Dp => Algorithm::Dp,
            Self::Edd => Algorithm::Edd,
            Self::Given => Algorithm::Given,
            Self::Robust => Algorithm::Robust(RobustSettings::default()),
            Self::Command => Algorithm::Command(CommandSettings::default()),
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

/// A kind with all its parameters. The study file and the database hold its serialised form.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub(crate) enum Algorithm {
    Ad(TabuSettings),
    Ap(ApSettings),
    Dp,
    Edd,
    Given,
    Robust(RobustSettings),
    Command(CommandSettings),
}

impl Algorithm {
    pub fn kind(&self) -> Kind {
        match self {
            Self::Ad(_) => Kind::Ad,
            Self::Ap(_) => Kind::Ap,
            Self::Dp => Kind::Dp,
            Self::Edd => Kind::Edd,
            Self::Given => Kind::Given,
            Self::Robust(_) => Kind::Robust,
            Self::Command(_) => Kind::Command,
        }
    }

    /// The name of the noise that the solver plans for.
    pub fn model(&self) -> Option<&str> {
        match self {
            Self::Robust(settings) => settings.model.as_deref(),
            _ => None,
        }
    }

    /// `None` for a built-in algorithm.
    pub fn command(&self) -> Option<&CommandSettings> {
        match self {
            Self::Command(settings) => Some(settings),
            _ => None,
        }
    }

    /// Runs a built-in algorithm. `None` for a command, which only a `Launcher` may start.
    pub fn solve(
        &self,
        instance: &Instance,
        context: &Context<'_>,
    ) -> Option<Result<Solution, Halt>> {
        let natural = Sequence::natural(instance.n());
        let level = Level::new();
        let stop = context.stop;

        Some(match self {
            Self::Ad(settings) => ad::solve(instance, &natural, settings, Cost(0), level, stop),
            Self::Ap(settings) => ap::solve(instance, settings, level, stop),
            Self::Dp => dp::solve_once(instance, context).map(Solution::from),
            Self::Edd => Ok(instance.by_due_date().into()),
            Self::Given => Ok(natural.into()),
            Self::Robust(settings) => robust::solve(instance, settings, context),
            Self::Command(_) => return None,
        })
    }
}
