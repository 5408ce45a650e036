//! Runs the stages of `robust` for the late weight, under the Erlang model or any other noise.

use fearless_simd::Level;
use rand::SeedableRng;

use super::penalty::Penalty;
use super::{additive, exact, polish};
use crate::model::{DueCost, Halt, Job, Random, Sequence, SingleMachine, Stop, Time};
use crate::solvers::effort::RobustSettings;
use crate::solvers::late_weight::blended_cost::BlendedCost;
use crate::solvers::late_weight::variances::Variance;
use crate::solvers::late_weight::{bound, dp};
use crate::solvers::sequence::incumbent::Incumbent;
use crate::solvers::sequence::scenarios::{self, ScenarioEstimate};
use crate::solvers::solution::{SequenceContext, SequenceSolution};
use crate::uncertainty::{Erlang, Sampler, Stretch, Surrogate};

/// The fraction of the effort for each search on an approximation of the risk-adjusted cost.
const APPROXIMATION_SHARE: f64 = 1.0 / 8.0;
/// The fraction of the effort for the search on a gamma model that approximates the real noise.
const SURROGATE_SHARE: f64 = 1.0 / 2.0;
/// The numbers of standard deviations by which durations are padded to get varied starting orders.
const PADDINGS: [f64; 5] = [-0.5, 0.0, 0.3, 1.0, 4.0];
/// The largest instance that gets padded starting orders. Larger ones have no budget to spare for them.
const MAX_JOBS_PADDED: usize = 200;

pub fn solve(
    instance: &SingleMachine,
    settings: &RobustSettings,
    context: &SequenceContext<'_>,
) -> Result<SequenceSolution, Halt> {
    let mut random = Random::seed_from_u64(context.seed);
    let start = start(instance, dp::solve_once(instance, context))?;

    match context.model {
        None => under_erlang(instance, &start, settings, &mut random, context),
        Some(sampler) => {
            let unit_free = instance.without_time_unit();
            under_noise(&unit_free, &start, sampler, settings, &mut random, context)
        }
    }
}

/// Returns the nominal optimum as the starting order, or the due-date order if the optimum is out of reach.
fn start(instance: &SingleMachine, optimum: Result<Sequence, Halt>) -> Result<Sequence, Halt> {
    match optimum {
        Err(Halt::TooLarge(_)) => Ok(instance.by_due_date()),
        other => other,
    }
}

fn under_erlang(
    instance: &SingleMachine,
    start: &Sequence,
    settings: &RobustSettings,
    random: &mut Random,
    context: &SequenceContext<'_>,
) -> Result<SequenceSolution, Halt> {
    let model = Erlang::new(instance).tabulated();
    let n = instance.n();
    let effort = settings.effort.get();
    let SequenceContext { level, stop, .. } = *context;

    let mut cost = BlendedCost::new(&model, settings.c, Variance::Corrected, level);
    cost.place(start.order(), stop)?;
    let mut incumbent = Incumbent::new(start.order(), cost.value());
    let mut score = |order: &[usize]| {
        cost.place(order, stop)?;
        incumbent.offer(order, cost.value());
        Ok(())
    };

    // E is a sum of one term a job, which the search and the bound both rely on.
    let mut least_mean;
    let mut lower_bound = None;
    if n <= exact::MAX_JOBS_FOR_MEAN {
        least_mean = exact::least_mean(&model);
        let mean = model.expected_cost(&least_mean);
        let least = mean - bound::rounding_margin(&Penalty::mean(&model).below(mean), n);
        lower_bound = settings.bound.then_some(least.max(0.0));
    } else {
        least_mean = additive::search(
            Penalty::mean(&model),
            start.order(),
            effort,
            level,
            stop,
            random,
            &mut score,
        )?;
        if settings.bound {
            let capped = Penalty::mean(&model).below(model.expected_cost(&least_mean));
            let proof = bound::prove(
                &capped,
                &least_mean,
                effort * context.bound_effort,
                level,
                stop,
            )?;
            least_mean = proof.order;
            lower_bound = Some(proof.lower_bound);
        }
    }
    score(&least_mean)?;
    if settings.c.ignores_spread() {
        return Ok(incumbent.into_solution(lower_bound));
    }

    // √Var is not such a sum, so search on sums that resemble W, and finish on W itself.
    if n <= exact::MAX_JOBS_FOR_BLEND {
        exact::each_order(&mut least_mean, 0, &mut score)?;
    } else {
        for penalty in Penalty::approximations(&model, settings.c) {
            let effort = effort * APPROXIMATION_SHARE;
            additive::search(
                penalty,
                &least_mean,
                effort,
                level,
                stop,
                random,
                &mut score,
            )?;
        }
        polish::descend(&mut cost, &mut incumbent, effort, stop)?;
    }
    Ok(incumbent.into_solution(lower_bound))
}

/// Searches under a gamma model that approximates the noise, and then on scenarios sampled from the noise.
fn under_noise(
    instance: &SingleMachine,
    start: &Sequence,
    sampler: &Sampler,
    settings: &RobustSettings,
    random: &mut Random,
    context: &SequenceContext<'_>,
) -> Result<SequenceSolution, Halt> {
    let SequenceContext { level, stop, .. } = *context;
    let model = Surrogate::new(instance, sampler).model.tabulated();
    let effort = settings.effort.get();

    let mut scenarios =
        ScenarioEstimate::new(instance, DueCost::Late, sampler, settings, level, random);
    let mut incumbent = Incumbent::new(start.order(), scenarios.place(start.order()));
    let mut score = |order: &[usize]| {
        incumbent.offer(order, scenarios.place(order));
        Ok(())
    };

    let first_effort = effort * SURROGATE_SHARE;
    let least_mean = additive::search(
        Penalty::mean(&model),
        start.order(),
        first_effort,
        level,
        stop,
        random,
        &mut score,
    )?;
    for penalty in Penalty::approximations(&model, settings.c) {
        let effort = effort * APPROXIMATION_SHARE;
        additive::search(
            penalty,
            &least_mean,
            effort,
            level,
            stop,
            random,
            &mut score,
        )?;
    }

    let starts = padded_optima(instance, sampler, level, stop)?;
    scenarios::search(
        &mut scenarios,
        &mut incumbent,
        &starts,
        effort,
        random,
        stop,
    )?;
    Ok(incumbent.into_solution(None))
}

/// Returns the optimal orders for several paddings of the durations, which tend to abandon high-variance jobs.
fn padded_optima(
    instance: &SingleMachine,
    sampler: &Sampler,
    level: Level,
    stop: &Stop,
) -> Result<Vec<Vec<usize>>, Halt> {
    let mut orders = Vec::new();
    if instance.n() > MAX_JOBS_PADDED {
        return Ok(orders);
    }

    let most = instance.longest_stretch();
    for deviations in PADDINGS {
        let padded = |(job, stretch): (&Job, &Stretch)| {
            let factor = stretch.mean * (1.0 + deviations * stretch.cv);
            let p = ((job.p.0 as f64 * factor).round() as i64).clamp(1, job.p.0 * most);
            Job { p: Time(p), ..*job }
        };
        let jobs: Vec<Job> = instance
            .jobs()
            .iter()
            .zip(sampler.stretches())
            .map(padded)
            .collect();
        let Ok(padded) = instance.with_jobs(jobs) else {
            continue;
        };

        let order = start(&padded, dp::solve(&padded, level, stop))?
            .order()
            .to_vec();
        if !orders.contains(&order) {
            orders.push(order);
        }
    }
    Ok(orders)
}
