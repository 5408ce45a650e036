//! `robust` for tardiness: minimises the expected cost with a lower bound, or the risk-adjusted cost on scenarios.

use fearless_simd::Level;
use rand::SeedableRng;

use super::curves::Curves;
use super::dynasearch::{Budget, Dynasearch};
use super::exact;
use crate::model::{DueCost, Halt, Random, SingleMachine, Stop};
use crate::solvers::effort::RobustSettings;
use crate::solvers::sequence::incumbent::Incumbent;
use crate::solvers::sequence::scenarios::{self, ScenarioEstimate};
use crate::solvers::solution::{SequenceContext, SequenceSolution};
use crate::uncertainty::{Erlang, Sampler, Surrogate};

/// The number of perturbations for each job at effort 1. Few are needed, as the nominal optimum is a good start.
const KICKS_PER_JOB: f64 = 1.0;
/// The work budget for each job, up to `MAX_BUDGETED_JOBS` jobs, in units of about a nanosecond.
const WORK_PER_JOB: f64 = 3e6;
const MAX_BUDGETED_JOBS: usize = 2000;
/// The fraction of the effort for the initial search on nominal durations.
const NOMINAL_SHARE: f64 = 0.1;

pub fn solve(
    instance: &SingleMachine,
    settings: &RobustSettings,
    context: &SequenceContext<'_>,
) -> Result<SequenceSolution, Halt> {
    let effort = settings.effort.get();
    let SequenceContext { level, stop, .. } = *context;
    let surrogate = match context.model {
        None => Surrogate {
            instance: instance.clone(),
            model: Erlang::new(instance),
        },
        Some(sampler) => Surrogate::new(instance, sampler),
    };
    let curves = Curves::expected(&surrogate.instance, surrogate.model);
    let random = || Random::seed_from_u64(context.seed);
    let mut search = Dynasearch::new(&curves, random(), level, stop);
    let start = nominal_order(instance, random(), effort, level, stop)?;
    let mut incumbent = Incumbent::new(&start, curves.total(&start));
    let budget = Budget {
        kicks: (KICKS_PER_JOB * effort * curves.n() as f64) as usize,
        work: (WORK_PER_JOB * effort * curves.n().min(MAX_BUDGETED_JOBS) as f64) as u64,
    };
    search.run(&start, budget, &mut incumbent)?;

    let mut lower_bound = None;
    if settings.bound && context.model.is_none() {
        let effort = effort * context.bound_effort;
        let bound = exact::prove(&curves, &mut incumbent, &mut search, effort, stop)?;
        lower_bound = Some(curves.in_units(bound));
    }

    if context.model.is_some() || !settings.c.ignores_spread() {
        let erlang = Sampler::erlang(instance);
        let sampler = context.model.unwrap_or(&erlang);
        let starts = [incumbent.order(), &start];
        let incumbent = on_scenarios(instance, sampler, settings, starts, random(), context)?;
        return Ok(incumbent.into_solution(lower_bound));
    }

    let solution = incumbent.into_solution(lower_bound);
    Ok(solution.map_trace(|cost| curves.in_units(cost)))
}

fn nominal_order(
    instance: &SingleMachine,
    random: Random,
    effort: f64,
    level: Level,
    stop: &Stop,
) -> Result<Vec<usize>, Halt> {
    let curves = Curves::nominal(instance);
    let mut search = Dynasearch::new(&curves, random, level, stop);
    let incumbent =
        exact::upper_bound(instance, &curves, &mut search, effort * NOMINAL_SHARE, stop)?;
    Ok(incumbent.order().to_vec())
}

fn on_scenarios(
    instance: &SingleMachine,
    sampler: &Sampler,
    settings: &RobustSettings,
    [first, second]: [&[usize]; 2],
    mut random: Random,
    context: &SequenceContext<'_>,
) -> Result<Incumbent, Halt> {
    let tardiness = DueCost::Tardiness;
    let mut scenarios = ScenarioEstimate::new(
        instance,
        tardiness,
        sampler,
        settings,
        context.level,
        &mut random,
    );
    let mut incumbent = Incumbent::new(first, scenarios.place(first));

    scenarios::search(
        &mut scenarios,
        &mut incumbent,
        &[second.to_vec()],
        settings.effort.get(),
        &mut random,
        context.stop,
    )?;
    Ok(incumbent)
}
