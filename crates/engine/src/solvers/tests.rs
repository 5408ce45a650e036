//! Tests of `robust` against brute force on very uneven jobs, and of the searches on every instruction set.

use rand::RngExt;

use super::{Algorithm, Context, Kind, RobustSettings, SequenceSolution};
use crate::model::{DueCost, Instance, NominalJob, Objective, Shop, SingleMachine, Stop};
use crate::simd::{levels, set_bits};
use crate::testing::shops::small_shop;
use crate::testing::{context, lopsided_instance, paper_instance, random};
use crate::uncertainty::{Erlang, Family, Sampler};

const OBJECTIVES: [DueCost; 2] = [DueCost::Late, DueCost::Tardiness];

/// Runs `robust` so that it minimises the mean cost alone.
fn robust(
    instance: &SingleMachine,
    objective: DueCost,
    model: Option<&Sampler>,
) -> SequenceSolution {
    let algorithm = Algorithm::Robust(RobustSettings {
        c: 1.0.try_into().unwrap(),
        ..RobustSettings::default()
    });
    algorithm
        .sequence(instance, &context(objective, 1, model, &Stop::default()))
        .unwrap()
}

/// A table of each job's expected cost when it comes last in a subset of the jobs. Subsets are bit masks.
struct CostsOfLast {
    n: usize,
    costs: Vec<f64>,
}

impl CostsOfLast {
    fn under_erlang(instance: &SingleMachine, objective: DueCost) -> Self {
        let model = Erlang::new(instance);
        let jobs = model.jobs();
        let mut costs = vec![0.0; jobs.len() << jobs.len()];
        for (set, costs) in (0..).zip(costs.chunks_mut(jobs.len())) {
            let end = set_bits(set).map(|job| jobs[job].steps).sum();
            for job in set_bits(set) {
                costs[job] = jobs[job].weight
                    * match objective {
                        DueCost::Late => model.late(job, end),
                        DueCost::Tardiness => model.expected_tardiness(job, end),
                    };
            }
        }
        Self {
            n: jobs.len(),
            costs,
        }
    }

    /// Estimates the table, in ticks, from scenarios that no solver has seen.
    fn simulated(instance: &SingleMachine, objective: DueCost, sampler: &Sampler) -> Self {
        let jobs = instance.jobs();
        let mut random = random(99);
        let mut costs = vec![0.0; jobs.len() << jobs.len()];
        let mut ends = vec![0.0; 1 << jobs.len()];
        for _ in 0..8000 {
            let factors: Vec<f64> = sampler.factors(&mut random).collect();
            for set in 1..ends.len() {
                let first = set.trailing_zeros() as usize;
                ends[set] = ends[set & (set - 1)] + jobs[first].p.0 as f64 * factors[first];
                for job in set_bits(set as u64) {
                    let lateness = ends[set] - jobs[job].d.0 as f64;
                    costs[set * jobs.len() + job] +=
                        jobs[job].w.0 as f64 * objective.objective().measure(lateness, 0.0, 0.0);
                }
            }
        }
        Self {
            n: jobs.len(),
            costs,
        }
    }

    fn of(&self, order: &[usize]) -> f64 {
        let mut set = 0;
        let cost = |&job: &usize| {
            set |= 1 << job;
            self.costs[set * self.n + job]
        };
        order.iter().map(cost).sum()
    }

    /// Returns the minimum expected cost over all orders.
    fn least(&self) -> f64 {
        let mut least = vec![0.0; 1 << self.n];
        for set in 1..least.len() {
            let ending_with = |job: usize| least[set ^ 1 << job] + self.costs[set * self.n + job];
            least[set] = set_bits(set as u64)
                .map(ending_with)
                .fold(f64::INFINITY, f64::min);
        }
        least[least.len() - 1]
    }
}

/// Returns a standard random instance plus one job that is 10,000 times the longest and only just fits.
fn with_one_long_job(n: usize, seed: u64) -> SingleMachine {
    let usual = paper_instance(n - 1, seed);
    let long = NominalJob {
        p: 1_000_000.into(),
        w: 6.into(),
        d: (1_000_000 + usual.total_duration().0 / 2).into(),
    };
    SingleMachine::new(&usual.nominal_jobs().chain([long]).collect::<Vec<_>>()).unwrap()
}

/// Returns a noise in which one job or a quarter of them vary widely, and the others little or not at all.
fn uneven_spreads(n: usize, seed: u64) -> Sampler {
    let mut random = random(seed);
    let every = if seed.is_multiple_of(3) { 4 } else { n };
    let cv = |job: usize| match job % every {
        0 => random.random_range(0.5..2.0),
        _ => 0.05 * (seed % 2) as f64,
    };
    Sampler::new(Family::Gamma, (0..n).map(cv))
}

#[test]
fn lopsided_instances_reach_the_least_mean_above_a_valid_bound() {
    for seed in 0..30 {
        // Past the sizes that `robust` itself solves by brute force.
        let instance = lopsided_instance(16, seed);
        for objective in OBJECTIVES {
            let costs = CostsOfLast::under_erlang(&instance, objective);
            let least = costs.least();
            let found = robust(&instance, objective, None);

            let slack = 1e-6 * least.max(instance.least_positive_weight());
            let mean = costs.of(found.sequence.order());
            assert!(
                mean <= least + 1e3 * slack,
                "{objective:?} {seed}: {mean} for {least}"
            );
            assert!(
                found.lower_bound.unwrap() <= least + slack,
                "{objective:?} {seed}"
            );
        }
    }
}

#[test]
fn the_searches_give_one_answer_on_every_vector_path() {
    let plain = Instance::from(&paper_instance(30, 12));
    let with_releases = |n| {
        let mut shops = (0..).map(|seed| small_shop(Shop::Single, n, 1, seed));
        shops
            .find(|shop| shop.has_releases() && !shop.has_setups())
            .unwrap()
    };
    let lognormal = Sampler::new(Family::Lognormal, [0.3; 30]);
    let cases = [
        (Kind::Exact, &plain, None),
        (Kind::Robust, &plain, None),
        (Kind::Robust, &plain, Some(&lognormal)),
        (Kind::Robust, &with_releases(5), None),
        (Kind::Robust, &with_releases(14), None),
        (Kind::Robust, &small_shop(Shop::Job, 5, 3, 1), None),
    ];
    for (index, (kind, instance, model)) in cases.into_iter().enumerate() {
        for objective in [Objective::Late, Objective::Tardiness] {
            let algorithm = kind.with_defaults(objective).with_effort_share(0.03);
            let context = Context {
                objective,
                seed: 1,
                model,
                stop: &Stop::default(),
            };
            let solve = |level| algorithm.solve_at(level, instance, &context).unwrap();
            let found: Vec<_> = levels().into_iter().map(solve).collect();
            assert!(
                found.iter().all(|it| *it == found[0]),
                "case {index}, {objective}"
            );
        }
    }
}

#[test]
fn one_very_long_job_leaves_a_gap_under_one_percent() {
    for seed in [2, 6, 8, 12, 17, 23] {
        let instance = with_one_long_job(41, seed);
        let found = robust(&instance, DueCost::Late, None);
        let mean = Erlang::new(&instance).expected_cost(found.sequence.order());
        assert!(found.lower_bound.unwrap() > 0.99 * mean, "seed {seed}");
    }
}

#[test]
fn uneven_spreads_come_within_half_a_percent_of_brute_force() {
    for seed in 0..8 {
        let instance = paper_instance(9, 1 + 3 * seed);
        let sampler = uneven_spreads(9, seed);
        for objective in OBJECTIVES {
            let costs = CostsOfLast::simulated(&instance, objective, &sampler);
            let found = robust(&instance, objective, Some(&sampler));
            let mean = costs.of(found.sequence.order());
            assert!(mean <= 1.005 * costs.least(), "{objective:?} {seed}");
        }
    }
}
