//! The kinds of built-in solver, what each supports, and the one place that starts them.

use std::fmt;

use fearless_simd::Level;
use serde::{Deserialize, Serialize};

use super::blend::Blend;
use super::effort::{EffortSettings, RobustSettings};
use super::late_weight::ap::ApSettings;
use super::rules::{self, AtcSettings, Rule, sorting};
use super::sequence::releases::Robust;
use super::sequence::tabu::TabuSettings;
use super::shop::task::ShopSearch;
use super::shop::{self, neh};
use super::solution::{Context, SequenceContext, SequenceSolution, Solution};
use super::support::{Problem, Support};
use super::{late_weight, tardiness};
use crate::model::{Cost, DueCost, Halt, Instance, Objective, Sequence, Shop, SingleMachine};
use crate::uncertainty::Distribution;

/// At effort 1, `search` on the paper's tardiness problem is this many times as long as `best`.
const TARDINESS_SEARCH_LENGTH: f64 = 100.0;

const UNSUPPORTED: Halt = Halt::TooLarge("the solver does not serve this instance");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Ad,
    Ap,
    Dp,
    Edd,
    Given,
    Robust,
    Exact,
    Wspt,
    Atc,
    Spt,
    Lpt,
    Mwr,
    Neh,
    Search,
}

impl Kind {
    pub const ALL: [Self; 14] = [
        Self::Ad,
        Self::Ap,
        Self::Dp,
        Self::Edd,
        Self::Given,
        Self::Robust,
        Self::Exact,
        Self::Wspt,
        Self::Atc,
        Self::Spt,
        Self::Lpt,
        Self::Mwr,
        Self::Neh,
        Self::Search,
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
            Self::Spt => "spt",
            Self::Lpt => "lpt",
            Self::Mwr => "mwr",
            Self::Neh => "neh",
            Self::Search => "search",
        }
    }

    /// Whether its order follows from a rule, whatever that costs.
    pub fn is_rule(self) -> bool {
        self.with_defaults(Objective::default()).rule().is_some()
    }

    pub fn support(self) -> Support {
        match self {
            Self::Ad | Self::Ap | Self::Exact => Support::OneMachine,
            Self::Dp => Support::LateWeight,
            Self::Neh => Support::FlowShops,
            _ => Support::Everything,
        }
    }

    /// Raise it with any change that can alter the results. Each run records its revision.
    pub fn revision(self) -> i64 {
        match self {
            Self::Robust => 3,
            Self::Edd | Self::Spt | Self::Lpt | Self::Mwr | Self::Wspt | Self::Atc => 2,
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
            Self::Exact => Algorithm::Exact(EffortSettings::default()),
            Self::Wspt => Algorithm::Wspt,
            Self::Spt => Algorithm::Spt,
            Self::Lpt => Algorithm::Lpt,
            Self::Mwr => Algorithm::Mwr,
            Self::Neh => Algorithm::Neh,
            Self::Search => Algorithm::Search(EffortSettings::default()),
            Self::Atc => Algorithm::Atc(AtcSettings::default()),
        };
        algorithm.with_usual_blend(objective)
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
pub enum Algorithm {
    Ad(TabuSettings),
    Ap(ApSettings),
    Dp,
    Edd,
    Given,
    Robust(RobustSettings),
    Exact(EffortSettings),
    Wspt,
    Atc(AtcSettings),
    Spt,
    Lpt,
    Mwr,
    Neh,
    Search(EffortSettings),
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
            Self::Spt => Kind::Spt,
            Self::Lpt => Kind::Lpt,
            Self::Mwr => Kind::Mwr,
            Self::Neh => Kind::Neh,
            Self::Search(_) => Kind::Search,
        }
    }

    fn rule(&self) -> Option<Rule> {
        Some(match self {
            Self::Given => Rule::Given,
            Self::Edd => Rule::Edd,
            Self::Spt => Rule::Spt,
            Self::Lpt => Rule::Lpt,
            Self::Mwr => Rule::Mwr,
            Self::Wspt => Rule::Wspt,
            Self::Atc(settings) => Rule::Atc(*settings),
            _ => return None,
        })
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

    pub fn with_usual_blend(self, objective: Objective) -> Self {
        match &self {
            Self::Robust(settings) if settings.risk.is_some() => self.with_blend(Blend::EVEN),
            _ => self.with_blend(Blend::usual(objective)),
        }
    }

    /// Only `robust`, `search` and `exact` have an effort.
    pub fn with_effort_share(mut self, share: f64) -> Self {
        match &mut self {
            Self::Robust(settings) => settings.effort = settings.effort.times(share),
            Self::Exact(settings) | Self::Search(settings) => {
                settings.effort = settings.effort.times(share)
            }
            _ => {}
        }
        self
    }

    /// Refuses a problem that the algorithm does not serve with these settings, and says what to use.
    pub fn check(&self, problem: Problem) -> Result<(), String> {
        let kind = self.kind();
        let support = kind.support();
        let why = match self {
            Self::Dp if problem == Problem::plain(Objective::Tardiness) => {
                "`dp` minimises the late weight only; for tardiness use `exact`"
            }
            _ if !support.serves(problem) => {
                return Err(format!(
                    "`{kind}` serves only {support}, and not {problem}; use `search` or `robust`"
                ));
            }
            Self::Robust(settings) if settings.risk.is_some() && settings.c.ignores_spread() => {
                "with c = 1 the `risk` counts for nothing; lower c, or leave it out for 0.5"
            }
            _ if problem.objective == Objective::Late => return Ok(()),
            Self::Ap(settings) if !settings.c.ignores_spread() => {
                "under tardiness `ap` minimises E, so c must be 1; leave c out, or use `robust`"
            }
            Self::Ap(settings) if settings.variance != Default::default() => {
                "under tardiness `ap` uses no variance; leave `variance` out"
            }
            _ => return Ok(()),
        };
        Err(why.into())
    }

    /// The name of the noise that the solver plans for.
    pub fn model(&self) -> Option<&str> {
        match self {
            Self::Robust(settings) => settings.model.as_deref(),
            _ => None,
        }
    }

    pub fn solve(&self, instance: &Instance, context: &Context<'_>) -> Result<Solution, Halt> {
        let Context {
            objective,
            seed,
            stop,
            ..
        } = *context;
        let narrow = instance.as_single_machine().zip(DueCost::of(objective));
        if let Some((jobs, cost)) = narrow.filter(|_| !self.needs_whole_scenarios(context)) {
            let context = SequenceContext {
                objective: cost,
                seed,
                model: context.model,
                bound_effort: 1.0,
                nominal_optimum: None,
                stop,
            };
            match self.sequence(jobs, &context) {
                Err(Halt::TooLarge(_)) if self.kind() == Kind::Search => {}
                found => return found.map(Solution::from),
            }
        }

        let scenario = instance.nominal();
        let schedule = match self {
            Self::Robust(settings) => {
                return robust(
                    instance,
                    settings,
                    self.needs_whole_scenarios(context),
                    context,
                );
            }
            Self::Search(settings) => {
                let search = ShopSearch {
                    instance,
                    scenario,
                    objective,
                    effort: settings.effort.get(),
                    seed,
                    stop,
                };
                return search.solve();
            }
            Self::Neh => neh::solve(instance, objective, scenario, stop)?.into(),
            _ => rules::schedule(instance, scenario, self.rule().ok_or(UNSUPPORTED)?, stop)?,
        };
        Ok(schedule.into())
    }

    /// The searches of one machine know only random durations, and only the standard deviation.
    fn needs_whole_scenarios(&self, context: &Context<'_>) -> bool {
        let has_events = context
            .model
            .is_some_and(|sampler| !sampler.has_only_factors());
        matches!(self, Self::Robust(settings) if settings.risk.is_some() || has_events)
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
            (Self::Ad(settings), DueCost::Late) => {
                late_weight::ad::solve(instance, &natural, settings, Cost(0), level, stop)
            }
            (Self::Ap(settings), DueCost::Late) => {
                late_weight::ap::solve(instance, settings, level, stop)
            }
            (Self::Robust(settings), DueCost::Late) => {
                late_weight::robust::solve(instance, settings, context)
            }
            (Self::Dp | Self::Exact(_) | Self::Search(_), DueCost::Late) => {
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
            (Self::Search(settings), DueCost::Tardiness) => {
                let length = TARDINESS_SEARCH_LENGTH * settings.effort.get();
                tardiness::best::solve(instance, length, level, stop).map(SequenceSolution::from)
            }

            _ => Ok(sorting::sort(instance, self.rule().ok_or(UNSUPPORTED)?, stop)?.into()),
        }
    }
}

/// `robust` where no formula holds. One machine with release dates has a search of its own.
fn robust(
    instance: &Instance,
    settings: &RobustSettings,
    needs_whole_scenarios: bool,
    context: &Context<'_>,
) -> Result<Solution, Halt> {
    let erlang;
    let sampler = match context.model {
        Some(sampler) => sampler,
        None => {
            erlang = Distribution::PAPER.sampler_of(instance, &Default::default());
            &erlang
        }
    };

    let has_only_releases =
        instance.shop() == Shop::Single && !instance.has_setups() && !instance.has_workplace();
    let Some(objective) =
        DueCost::of(context.objective).filter(|_| has_only_releases && !needs_whole_scenarios)
    else {
        return shop::robust::solve(instance, settings, sampler, context);
    };
    let search = Robust {
        instance,
        objective,
        sampler,
        settings,
        seed: context.seed,
        stop: context.stop,
    };
    Ok(SequenceSolution::from(search.solve(&[])?).into())
}
