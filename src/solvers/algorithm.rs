//! The kinds of built-in solver, what each supports, and the one place that starts them.

use std::fmt;

use fearless_simd::Level;
use serde::{Deserialize, Serialize};

use super::blend::Blend;
use super::effort::{ExactSettings, RobustSettings};
use super::late_weight::ap::ApSettings;
use super::rules::sorting::{self, AtcSettings};
use super::sequence::tabu::TabuSettings;
use super::solution::{Context, SequenceContext, SequenceSolution, Solution};
use super::support::{Problem, Support};
use super::{late_weight, tardiness};
use crate::model::{Cost, DueCost, Halt, Instance, Objective, Sequence, SingleMachine};

const UNSUPPORTED: Halt = Halt::TooLarge("the solver does not serve this instance");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Ad,
    Ap,
    Dp,
    Edd,
    Given,
    Robust,
    Exact,
    Wspt,
    Atc,
}

impl Kind {
    pub const ALL: [Self; 9] = [
        Self::Ad,
        Self::Ap,
        Self::Dp,
        Self::Edd,
        Self::Given,
        Self::Robust,
        Self::Exact,
        Self::Wspt,
        Self::Atc,
    ];

    /// The name may be in any case of letters.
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
            Self::Exact => "exact",
            Self::Wspt => "wspt",
            Self::Atc => "atc",
        }
    }

    /// Whether its order follows from a rule, whatever that costs.
    pub fn is_rule(self) -> bool {
        matches!(self, Self::Edd | Self::Given | Self::Wspt | Self::Atc)
    }

    pub fn support(self) -> Support {
        match self {
            Self::Edd | Self::Given | Self::Robust => Support::Everything,
            Self::Ad | Self::Ap | Self::Exact | Self::Wspt | Self::Atc => Support::OneMachine,
            Self::Dp => Support::LateWeight,
        }
    }

    /// Raise it with any change that can alter the results. Each run records its revision.
    pub fn revision(self) -> i64 {
        match self {
            Self::Robust => 3,
            _ => 1,
        }
    }

    pub fn with_defaults(self, objective: Objective) -> Algorithm {
        let algorithm = match self {
            Self::Ad => Algorithm::Ad(TabuSettings::default()),
            Self::Ap => Algorithm::Ap(ApSettings::default()),
            Self::Dp => Algorithm::Dp,
            Self::Edd => Algorithm::Edd,
            Self::Given => Algorithm::Given,
            Self::Robust => Algorithm::Robust(RobustSettings::default()),
            Self::Exact => Algorithm::Exact(ExactSettings::default()),
            Self::Wspt => Algorithm::Wspt,
            Self::Atc => Algorithm::Atc(AtcSettings::default()),
        };
        algorithm.with_blend(Blend::usual(objective))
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
    Exact(ExactSettings),
    Wspt,
    Atc(AtcSettings),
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
            Self::Exact(_) => Kind::Exact,
            Self::Wspt => Kind::Wspt,
            Self::Atc(_) => Kind::Atc,
        }
    }

    /// Only AP and `robust` have a c.
    pub fn with_blend(mut self, c: Blend) -> Self {
        match &mut self {
            Self::Ap(settings) => settings.c = c,
            Self::Robust(settings) => settings.c = c,
            _ => {}
        }
        self
    }

    /// Only `robust` and `exact` have an effort.
    pub fn with_effort_share(mut self, share: f64) -> Self {
        match &mut self {
            Self::Robust(settings) => settings.effort = settings.effort.times(share),
            Self::Exact(settings) => settings.effort = settings.effort.times(share),
            _ => {}
        }
        self
    }

    /// Refuses a problem that the algorithm does not serve with these settings, and says what to use.
    pub fn check(&self, problem: Problem) -> Result<(), &'static str> {
        match self {
            _ if !self.kind().support().serves(problem) => {
                Err("`dp` minimises the late weight only; for tardiness use `exact`")
            }
            _ if problem.objective == Objective::Late => Ok(()),
            Self::Ap(settings) if !settings.c.ignores_spread() => Err(
                "under tardiness `ap` minimises E, so c must be 1; leave c out, or use `robust`",
            ),
            Self::Ap(settings) if settings.variance != Default::default() => {
                Err("under tardiness `ap` uses no variance; leave `variance` out")
            }
            _ => Ok(()),
        }
    }

    /// The name of the noise that the solver plans for.
    pub fn model(&self) -> Option<&str> {
        match self {
            Self::Robust(settings) => settings.model.as_deref(),
            _ => None,
        }
    }

    pub fn solve(&self, instance: &Instance, context: &Context<'_>) -> Result<Solution, Halt> {
        let narrow = instance.as_single_machine();
        let (jobs, objective) = narrow
            .zip(DueCost::of(context.objective))
            .ok_or(UNSUPPORTED)?;
        let context = SequenceContext {
            objective,
            seed: context.seed,
            model: context.model,
            bound_effort: 1.0,
            nominal_optimum: None,
            stop: context.stop,
        };
        self.sequence(jobs, &context).map(Solution::from)
    }

    /// Solves the paper's problem.
    pub fn sequence(
        &self,
        instance: &SingleMachine,
        context: &SequenceContext<'_>,
    ) -> Result<SequenceSolution, Halt> {
        let natural = Sequence::natural(instance.n());
        let level = Level::new();
        let stop = context.stop;

        match (self, context.objective) {
            (Self::Edd, _) => Ok(instance.by_due_date().into()),
            (Self::Given, _) => Ok(natural.into()),
            (Self::Wspt, _) => Ok(sorting::wspt(instance).into()),
            (Self::Atc(settings), _) => {
                sorting::atc(instance, *settings, stop).map(SequenceSolution::from)
            }

            (Self::Ad(settings), DueCost::Late) => {
                late_weight::ad::solve(instance, &natural, settings, Cost(0), level, stop)
            }
            (Self::Ap(settings), DueCost::Late) => {
                late_weight::ap::solve(instance, settings, level, stop)
            }
            (Self::Robust(settings), DueCost::Late) => {
                late_weight::robust::solve(instance, settings, context)
            }
            (Self::Dp | Self::Exact(_), DueCost::Late) => {
                late_weight::dp::solve_once(instance, context).map(|sequence| SequenceSolution {
                    cost_bound: Some(DueCost::Late.cost(instance, &sequence)),
                    ..sequence.into()
                })
            }

            (Self::Ad(settings), DueCost::Tardiness) => {
                tardiness::ad::solve(instance, &natural, settings, level, stop)
            }
            (Self::Ap(settings), DueCost::Tardiness) => {
                tardiness::ap::solve(instance, settings, stop)
            }
            (Self::Robust(settings), DueCost::Tardiness) => {
                tardiness::robust::solve(instance, settings, context)
            }
            (Self::Exact(settings), DueCost::Tardiness) => {
                tardiness::exact::solve(instance, settings, context)
            }
            (Self::Dp, DueCost::Tardiness) => Err(UNSUPPORTED),
        }
    }
}
