//! `robust` on scenarios, for every shop and objective.
//!
//! It starts from good nominal schedules, and anneals each on a few scenarios of its own. So few are
//! soon overfitted, so the final choice among all those schedules is made on many fresh ones.

use rand::{RngExt, SeedableRng};

use super::general::anneal::Annealing;
use super::general::arrangement::Arrangement;
use super::general::judge::Judge;
use super::search::{ShopSearch, move_budget};
use crate::model::{Block, Halt, Instance, Random, Scenario};
use crate::simd::MAX_LANES as LANES;
use crate::solvers::effort::RobustSettings;
use crate::solvers::solution::{Context, Improvement, Solution};
use crate::uncertainty::Sampler;

/// Each start has its own nominal search, with this share of the effort, and its own scenarios.
const STARTS: usize = 3;
const NOMINAL_SHARE: f64 = 0.15;
/// A move on scenarios takes several times as long as a nominal one, so there are fewer.
const SCENARIO_SHARE: f64 = 0.04;
/// The start is good already, and should be bent but not melted.
const HEAT: f64 = 0.05;

/// A move is judged on this many blocks of scenarios, and the final choice on that many.
const SEARCH_BLOCKS: usize = 8;
const FINAL_BLOCKS: usize = 128;
/// The largest instances get fewer blocks, so that their durations take at most 64 MB.
const MOST_VECTORS: usize = 1_000_000;

pub(crate) fn solve(
    instance: &Instance,
    settings: &RobustSettings,
    sampler: &Sampler,
    context: &Context<'_>,
) -> Result<Solution, Halt> {
    let Context {
        objective, stop, ..
    } = *context;
    let effort = settings.effort.get();
    let mut random = Random::seed_from_u64(context.seed);
    let judge = |blocks: usize, random: &mut Random| {
        Judge::new(
            instance,
            objective,
            settings.c,
            draw(instance, sampler, blocks, random),
        )
    };

    let mut finalists = Vec::new();
    for _ in 0..STARTS {
        let search = ShopSearch {
            instance,
            scenario: instance.nominal(),
            objective,
            effort: NOMINAL_SHARE * effort,
            seed: random.random(),
            stop,
        };
        let nominal = search.solve()?.schedule;

        let annealing = Annealing {
            moves: move_budget(instance.routing().step_count(), SCENARIO_SHARE * effort),
            heat: HEAT,
            floor: f64::NEG_INFINITY,
            stop,
        };
        let mut own = judge(SEARCH_BLOCKS, &mut random);
        let bent = annealing.run(&mut own, &nominal, &mut Vec::new(), &mut random)?;
        finalists.extend([nominal, bent]);
    }

    let mut fresh = judge(FINAL_BLOCKS, &mut random);
    let mut trace: Vec<Improvement> = Vec::new();
    for (number, finalist) in finalists.iter().enumerate() {
        let value = fresh.value(&Arrangement::new(instance, finalist));
        let value = fresh.in_units(value);
        if trace.last().is_none_or(|best| value < best.objective) {
            trace.push(Improvement::new(number, value));
        }
    }
    let best = finalists.swap_remove(trace.last().map_or(0, |best| best.iteration));
    Ok(Solution {
        trace,
        ..best.into()
    })
}

fn draw(
    instance: &Instance,
    sampler: &Sampler,
    blocks: usize,
    random: &mut Random,
) -> Vec<Block<f32, LANES>> {
    let nominal = instance.nominal().map(|ticks| ticks as f32);
    let blocks = blocks.min(MOST_VECTORS / nominal.durations.len()).max(1);
    let mut scenario = |_| {
        let factors = nominal.durations.iter().zip(sampler.factors(random));
        nominal.with_durations(factors.map(|(p, factor)| p * factor as f32).collect())
    };
    let block = |_| {
        Block::new(
            &(0..LANES)
                .map(&mut scenario)
                .collect::<Vec<Scenario<f32>>>(),
        )
    };
    (0..blocks).map(block).collect()
}
