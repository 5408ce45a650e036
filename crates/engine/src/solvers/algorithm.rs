//! Checks that a built-in algorithm supports a problem, and runs it.

use fearless_simd::Level;

use super::blend::Blend;
use super::effort::RobustSettings;
use super::kind::{Algorithm, Kind};
use super::rules::{self, sorting};
use super::sequence::releases::Robust;
use super::shop::task::ShopSearch;
use super::shop::{self, neh};
use super::solution::{Context, SequenceContext, SequenceSolution, Solution};
use super::support::Problem;
use super::{late_weight, tardiness};
use crate::model::{Cost, DueCost, Halt, Instance, Objective, Sequence, Shop, SingleMachine};
use crate::uncertainty::Distribution;

/// The length of `search` at effort 1 on one-machine tardiness, as a multiple of that of the reference `best`.
const TARDINESS_SEARCH_LENGTH: f64 = 100.0;

const UNSUPPORTED: Halt = Halt::TooLarge("the solver does not serve this instance");

impl Kind {
    /// Returns the kind with this name, ignoring case.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|kind| kind.name().eq_ignore_ascii_case(name))
    }

    /// Returns whether the algorithm is a dispatching rule, which ignores the objective.
    pub fn is_rule(self) -> bool {
        self.with_default_settings().rule().is_some()
    }

    pub fn with_defaults(self, objective: Objective) -> Algorithm {
        self.with_default_settings().with_usual_blend(objective)
    }
}

impl Algorithm {
    /// Sets the weight `c` of the mean cost against its risk. Only `ap` and `robust` have that setting.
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

    /// Multiplies the effort by `share`. Only `robust`, `search` and `exact` have that setting.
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

    /// Checks that the algorithm supports the problem with these settings. The error suggests an alternative.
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

    /// Returns the name of the noise that the solver optimises for, if it has one.
    pub fn model(&self) -> Option<&str> {
        match self {
            Self::Robust(settings) => settings.model.as_deref(),
            _ => None,
        }
    }

    /// Runs the algorithm, with the best vector instructions that the processor has.
    pub fn solve(&self, instance: &Instance, context: &Context<'_>) -> Result<Solution, Halt> {
        self.solve_at(Level::new(), instance, context)
    }

    pub(super) fn solve_at(
        &self,
        level: Level,
        instance: &Instance,
        context: &Context<'_>,
    ) -> Result<Solution, Halt> {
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
                level,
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
                    level,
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
                    level,
                    stop,
                };
                return search.solve();
            }
            Self::Neh => neh::solve(instance, objective, scenario, stop)?.into(),
            _ => rules::schedule(instance, scenario, self.rule().ok_or(UNSUPPORTED)?, stop)?,
        };
        Ok(schedule.into())
    }

    /// Returns whether `robust` has a risk measure or disruptions that its one-machine searches do not support.
    fn needs_whole_scenarios(&self, context: &Context<'_>) -> bool {
        let has_events = context
            .model
            .is_some_and(|sampler| !sampler.has_only_factors());
        matches!(self, Self::Robust(settings) if settings.risk.is_some() || has_events)
    }

    /// Runs the algorithm on one machine with no release dates or set-ups.
    pub fn sequence(
        &self,
        instance: &SingleMachine,
        context: &SequenceContext<'_>,
    ) -> Result<SequenceSolution, Halt> {
        let natural = Sequence::natural(instance.n());
        let level = context.level;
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

/// Runs `robust` on sampled scenarios, for problems whose expected cost has no closed form.
fn robust(
    instance: &Instance,
    settings: &RobustSettings,
    needs_whole_scenarios: bool,
    level: Level,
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
        return shop::robust::solve(instance, settings, sampler, level, context);
    };
    let search = Robust {
        instance,
        objective,
        sampler,
        settings,
        seed: context.seed,
        level,
        stop: context.stop,
    };
    Ok(SequenceSolution::from(search.solve(&[])?).into())
}
