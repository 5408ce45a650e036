//! `robust` on scenarios, for every shop and objective.
//!
//! It starts from good schedules for the mean durations, and anneals each on a few scenarios of its
//! own. So few are soon overfitted. The best of those schedules on many fresh scenarios is therefore
//! annealed again on them, and the final choice is made on yet more.

use fearless_simd::Level;
use rand::{RngExt, SeedableRng};

use super::general::anneal::Annealing;
use super::general::risk_objective::RiskObjective;
use super::general::scenario_evaluator::ScenarioEvaluator;
use super::general::{REFERENCE_STEPS, WORK_PER_UNIT};
use super::scenarios::ScenarioSource;
use super::task::{SearchTask, ShopSearch};
use crate::model::{Evaluator, Halt, Instance, Random, Schedule};
use crate::simd::MAX_LANES as LANES;
use crate::solvers::blend::Risk;
use crate::solvers::effort::RobustSettings;
use crate::solvers::solution::{Context, Solution};
use crate::sort::index_of_least;
use crate::uncertainty::{Reach, Sampler};

/// The number of starting schedules, each found by a search on mean durations with `START_SHARE` of the effort.
const STARTS: usize = 3;
const START_SHARE: f64 = 0.15;

/// The settings of one annealing stage: its number of scenario blocks, share of the effort and temperature.
#[derive(Clone, Copy)]
struct AnnealingStage {
    blocks: usize,
    effort_share: f64,
    temperature: f64,
}

/// The first annealing stage. Its temperature is low, so that it adjusts a good start without destroying it.
const FIRST_STAGE: AnnealingStage = AnnealingStage {
    blocks: 8,
    effort_share: 0.2,
    temperature: 0.2,
};
/// The extra stage for the conditional value at risk, which needs more scenarios and so affords fewer moves.
const TAIL_STAGE: AnnealingStage = AnnealingStage {
    blocks: 32,
    effort_share: 0.1,
    temperature: 0.03,
};
const POLISH: AnnealingStage = AnnealingStage {
    blocks: 128,
    effort_share: 0.3,
    temperature: 0.005,
};
/// The number of durations that are drawn, at effort 1, for the final choice among the schedules. On parallel
/// machines the schedules differ by less than one batch of scenarios can resolve.
const FINAL_DURATIONS: f64 = 3e6;
const MAX_BATCHES: f64 = 32.0;
/// The uptime until which outages are drawn, as a multiple of a starting schedule's makespan.
const OUTAGE_REACH: i64 = 2;

pub fn solve(
    instance: &Instance,
    settings: &RobustSettings,
    sampler: &Sampler,
    level: Level,
    context: &Context<'_>,
) -> Result<Solution, Halt> {
    let Context {
        objective, stop, ..
    } = *context;
    let effort = settings.effort.get();
    let risk_objective = RiskObjective {
        c: settings.c,
        risk: settings.risk,
    };
    let mut random = Random::seed_from_u64(context.seed);

    let mean = sampler.mean_scenario(instance);
    let search = |effort: f64, random: &mut Random| ShopSearch {
        instance,
        scenario: &mean,
        objective,
        effort,
        seed: random.random(),
        level,
        stop,
    };
    // The bound is on one scenario's cost, and says nothing of W.
    let mut task = SearchTask::new(&search(effort, &mut random));
    task.floor = i128::MIN;
    let work = task.budget(WORK_PER_UNIT, REFERENCE_STEPS);
    let annealing = |stage: AnnealingStage| Annealing {
        work: stage.effort_share * work,
        temperature: stage.temperature,
    };

    let mut starts = Vec::new();
    for _ in 0..STARTS {
        starts.push(search(START_SHARE * effort, &mut random).solve()?.schedule);
    }
    let timetable = Evaluator::new(instance, &starts[0]).timetable(&mean);
    let end = timetable.completions.iter().copied().max().unwrap_or(0);
    let mut source = ScenarioSource {
        instance,
        sampler,
        reach: Reach::Uptime(
            end.saturating_mul(OUTAGE_REACH)
                .min(instance.horizon().max(end)),
        ),
        random,
        drawn: 0,
    };

    let stages = match settings.risk {
        Some(Risk::Cvar95) => vec![
            (FIRST_STAGE, RiskObjective::MEAN),
            (TAIL_STAGE, risk_objective),
        ],
        _ => vec![(FIRST_STAGE, risk_objective)],
    };
    let mut finalists = starts;
    for (stage, risk_objective) in stages {
        for start in finalists.len() - STARTS..finalists.len() {
            let few = source.blocks(stage.blocks)?;
            let mut evaluator =
                ScenarioEvaluator::new(instance, objective, risk_objective, &few, level);
            finalists.push(annealing(stage).run(&mut task, &mut evaluator, &finalists[start])?);
        }
    }

    // Values on different scenarios cannot be compared, so only this stage is traced.
    task.trace.clear();
    let many = source.blocks(POLISH.blocks)?;
    let mut evaluator = ScenarioEvaluator::new(instance, objective, risk_objective, &many, level);
    let values: Vec<f64> = finalists.iter().map(|it| evaluator.value(it)).collect();
    let best = index_of_least(&values);
    task.record(values[best]);
    finalists.push(annealing(POLISH).run(&mut task, &mut evaluator, &finalists[best])?);

    let durations = (many.len() * LANES * mean.durations.len()) as f64;
    drop(many);
    let mut totals = vec![0.0; finalists.len()];
    for _ in 0..(effort * FINAL_DURATIONS / durations).clamp(1.0, MAX_BATCHES) as usize {
        stop.check()?;
        let fresh = source.blocks(POLISH.blocks)?;
        let mut evaluator =
            ScenarioEvaluator::new(instance, objective, risk_objective, &fresh, level);
        for (total, finalist) in totals.iter_mut().zip(&finalists) {
            *total += evaluator.value(finalist);
        }
    }

    let best: Schedule = finalists.swap_remove(index_of_least(&totals));
    Ok(Solution {
        trace: task.trace,
        ..best.into()
    })
}
