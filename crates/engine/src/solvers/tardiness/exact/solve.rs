//! The solver `exact` for tardiness: finds a good sequence by dynasearch, and then tries to prove it optimal.

use rand::SeedableRng;

use super::prove::prove;
use crate::model::{DueCost, Halt, Random, SingleMachine, Stop};
use crate::solvers::effort::EffortSettings;
use crate::solvers::sequence::incumbent::Incumbent;
use crate::solvers::solution::{SequenceContext, SequenceSolution};
use crate::solvers::tardiness::best::first_incumbent;
use crate::solvers::tardiness::curves::Curves;
use crate::solvers::tardiness::dynasearch::{Budget, Dynasearch};

/// The number of perturbations for each job at effort 1, which finds nearly every optimum of 100 jobs.
const KICKS_PER_JOB: f64 = 2.0;
/// The number of jobs above which the search uses threshold accepting, since the proof seldom finishes there.
const MAX_JOBS_FOR_SWAP_KICKS: usize = 200;
const ANNEALING_KICKS_PER_JOB: f64 = 100.0;
/// The search's work budget at effort 1, in units of 1 to 2 ns. Only instances of several hundred jobs use it up.
const SEARCH_WORK: f64 = 1.5e10;

pub fn solve(
    instance: &SingleMachine,
    settings: &EffortSettings,
    context: &SequenceContext<'_>,
) -> Result<SequenceSolution, Halt> {
    let curves = Curves::nominal(instance);
    let effort = settings.effort.get();
    let random = Random::seed_from_u64(context.seed);
    let mut search = Dynasearch::new(&curves, random, context.level, context.stop);

    let mut incumbent = upper_bound(instance, &curves, &mut search, effort, context.stop)?;
    let bound = prove(&curves, &mut incumbent, &mut search, effort, context.stop)?;

    let in_units = |cost: f64| DueCost::Tardiness.in_units(instance, curves.in_ticks(cost));
    let mut solution = incumbent.into_solution(None).map_trace(in_units);
    solution.cost_bound = Some(in_units(bound));
    Ok(solution)
}

pub(in crate::solvers::tardiness) fn upper_bound(
    instance: &SingleMachine,
    curves: &Curves,
    search: &mut Dynasearch<'_>,
    effort: f64,
    stop: &Stop,
) -> Result<Incumbent, Halt> {
    let budget = |kicks_per_job: f64| Budget {
        kicks: (kicks_per_job * effort * curves.n() as f64) as usize,
        work: (SEARCH_WORK * effort) as u64,
    };

    let mut incumbent = first_incumbent(instance, curves, stop)?;
    if curves.n() > MAX_JOBS_FOR_SWAP_KICKS {
        search.anneal(budget(ANNEALING_KICKS_PER_JOB), &mut incumbent)?;
    } else {
        let start = incumbent.order().to_vec();
        search.run(&start, budget(KICKS_PER_JOB), &mut incumbent)?;
    }
    Ok(incumbent)
}
