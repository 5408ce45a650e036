//! Tests of the shop searches and rules against brute force and simple implementations.

use std::collections::HashSet;

use fearless_simd::Level;

use super::search;
use super::task::{SearchTask, ShopSearch};
use crate::model::generator::{Dimensions, Recipe};
use crate::model::{
    DesignCell, Evaluator, Halt, Instance, Objective, Schedule, Sequence, Shop, Stop, plain,
};
use crate::solvers::{Context, Kind, Solution};
use crate::testing::random;
use crate::testing::shops::{small_shop, worked_example};
use crate::uncertainty::{Family, Sampler, Simulation};

fn solve(
    kind: Kind,
    instance: &Instance,
    objective: Objective,
    model: Option<&Sampler>,
) -> Solution {
    let context = Context {
        objective,
        seed: 1,
        model,
        stop: &Stop::default(),
    };
    kind.with_defaults(objective)
        .solve(instance, &context)
        .unwrap()
}

fn least_cost(instance: &Instance, all: &HashSet<Vec<Vec<usize>>>, objective: Objective) -> i128 {
    let cost = |orders: &Vec<_>| plain::cost(instance, orders, instance.nominal(), objective);
    all.iter().filter_map(cost).min().unwrap()
}

fn cost(instance: &Instance, schedule: &Schedule, objective: Objective) -> i128 {
    plain::cost(
        instance,
        &schedule.orders(instance),
        instance.nominal(),
        objective,
    )
    .unwrap()
}

/// Enumerates every valid schedule of the instance.
fn all_orders(instance: &Instance) -> HashSet<Vec<Vec<usize>>> {
    let routing = instance.routing();
    let mut layer = HashSet::from([vec![Vec::new(); instance.machines()]]);
    for _ in 0..routing.step_count() {
        let mut next = HashSet::new();
        for orders in &layer {
            let is_new = |step: &usize| !orders.iter().any(|order| order.contains(step));
            for step in (0..instance.n()).filter_map(|job| routing.steps_of(job).find(is_new)) {
                for operation in routing.operations(step) {
                    let mut longer = orders.clone();
                    longer[operation.machine as usize].push(step);
                    next.insert(longer);
                }
            }
        }
        layer = next;
    }
    layer.retain(|orders| Schedule::checked(instance, orders.clone(), 1).is_ok());
    layer
}

#[test]
fn search_equals_brute_force_in_every_shop_under_every_objective() {
    for seed in 0..30 {
        let shop = Shop::ALL[seed as usize % 5];
        let n = [6, 5, 4, 4, 3][seed as usize % 5];
        let instance = small_shop(shop, n, 3, seed);
        let all = all_orders(&instance);

        for objective in Objective::ALL {
            let least = least_cost(&instance, &all, objective);
            let found = solve(Kind::Search, &instance, objective, None);
            assert_eq!(
                cost(&instance, &found.schedule, objective),
                least,
                "{seed} {objective}"
            );
            assert!(instance.least_cost(objective, instance.nominal()) <= least);
        }
    }
}

#[test]
fn the_tabu_search_equals_brute_force_also_with_steps_of_no_time() {
    let shops = (100..160).map(|seed| {
        small_shop(
            Shop::ALL[3 + seed as usize % 2],
            4 - seed as usize % 2,
            3,
            seed,
        )
    });
    for (index, instance) in shops.filter(|instance| !instance.has_setups()).enumerate() {
        let least = least_cost(&instance, &all_orders(&instance), Objective::Makespan);
        let found = solve(Kind::Search, &instance, Objective::Makespan, None);
        assert_eq!(
            cost(&instance, &found.schedule, Objective::Makespan),
            least,
            "{index}"
        );

        let traced = found.trace.last().unwrap().objective;
        assert!((traced - Objective::Makespan.in_units(instance.scales(), least)).abs() < 1e-9);
    }
}

#[test]
fn search_finds_the_least_costs_of_the_worked_example() {
    let instance = worked_example();
    let least = Objective::ALL.map(|objective| {
        let schedule = solve(Kind::Search, &instance, objective, None).schedule;
        Evaluator::new(&instance, &schedule)
            .evaluate(objective, instance.nominal())
            .cost
    });
    assert_eq!(least, [1.0, 4.0, 11.0, 40.0, 35.0, 2.0]);
}

fn generated(shop: Shop, n: usize, machines: usize, seed: u64) -> Instance {
    let recipe = Recipe {
        shop,
        ..Recipe::default()
    };
    let dimensions = Dimensions {
        n,
        machines,
        cell: None,
    };
    recipe.generate(dimensions, &mut random(seed)).unwrap()
}

#[test]
fn neh_and_iterated_greedy_agree_with_plain_makespans() {
    for seed in 0..6 {
        let instance = generated(Shop::Flow, 5, 3, seed);
        let makespan = |order: &[usize]| {
            let mut ends = [0; 4];
            for step in order.iter().flat_map(|job| job * 3..job * 3 + 3) {
                let machine = step % 3 + 1;
                ends[machine] =
                    ends[machine].max(ends[machine - 1]) + instance.nominal().durations[step];
            }
            ends[3]
        };

        let mut jobs: Vec<usize> = (0..5).collect();
        jobs.sort_by_key(|&job| -instance.jobs()[job].p.0);
        let order = jobs.into_iter().fold(Vec::new(), |order: Vec<usize>, job| {
            let tries = (0..=order.len()).map(|at| [&order[..at], &[job], &order[at..]].concat());
            tries.min_by_key(|it| makespan(it)).unwrap()
        });
        let found = |kind| solve(kind, &instance, Objective::Makespan, None).schedule;
        assert_eq!(found(Kind::Neh).as_sequence().unwrap().order(), order);

        let least = crate::testing::least_over_all_sequences(5, |it| makespan(it.order()) as f64);
        assert_eq!(
            cost(&instance, &found(Kind::Search), Objective::Makespan),
            least as i128
        );
    }
}

fn with_setups(shop: Shop, n: usize, machines: usize, seed: u64) -> Instance {
    let recipe = Recipe {
        shop,
        setups: 0.5,
        ..Recipe::default()
    };
    let cell = Some(DesignCell { tf: 0.4, rdd: 0.6 });
    recipe
        .generate(Dimensions { n, machines, cell }, &mut random(seed))
        .unwrap()
}

#[test]
fn a_beam_proves_the_least_makespan_of_a_small_flow_shop_in_any_draw() {
    for seed in 0..12 {
        let instance = generated(Shop::Flow, 7, 2 + seed as usize % 5, seed);
        let sampler = Sampler::new(
            Family::Lognormal,
            vec![0.4; instance.nominal().durations.len()],
        );
        let scenario = instance
            .nominal()
            .with_durations(sampler.draw(&instance, &mut random(seed)));
        let makespan = |schedule: Schedule| {
            plain::cost(
                &instance,
                &schedule.orders(&instance),
                &scenario,
                Objective::Makespan,
            )
            .unwrap()
        };
        let least =
            crate::testing::least_over_all_sequences(7, |it| makespan(it.clone().into()) as f64);

        let search = ShopSearch {
            instance: &instance,
            scenario: &scenario,
            objective: Objective::Makespan,
            effort: 1.0,
            seed,
            level: Level::new(),
            stop: &Stop::default(),
        };
        let found = search.solve().unwrap();
        assert_eq!(makespan(found.schedule), least as i128);
        assert_eq!(
            found.cost_bound,
            Some(Objective::Makespan.in_units(instance.scales(), least as i128))
        );
    }
}

#[test]
fn an_order_with_setups_ends_where_no_exchange_or_swap_gains() {
    for objective in [
        Objective::Tardiness,
        Objective::Completion,
        Objective::Makespan,
    ] {
        let instance = with_setups(Shop::Single, 20, 1, 5);
        let found = solve(Kind::Search, &instance, objective, None).schedule;
        let order = found.as_sequence().unwrap().order();
        let least = cost(&instance, &found, objective);

        for (first, last) in (0..20).flat_map(|last| (0..last).map(move |first| (first, last))) {
            for block in 0..=last - first {
                let mut other = order.to_vec();
                match block {
                    0 => other.swap(first, last),
                    _ => other[first..=last].rotate_left(block),
                }
                assert!(cost(&instance, &Sequence::from_order(other).into(), objective) >= least);
            }
        }
    }
}

#[test]
fn searches_trace_their_answers_and_agree_on_every_vector_path() {
    let cases = [
        (generated(Shop::Flow, 35, 12, 1), Objective::Makespan),
        (generated(Shop::Flexible, 10, 6, 2), Objective::Makespan),
        (with_setups(Shop::Single, 35, 1, 3), Objective::Tardiness),
        (with_setups(Shop::Parallel, 25, 3, 4), Objective::Tardiness),
        (with_setups(Shop::Parallel, 25, 3, 5), Objective::Makespan),
        (with_setups(Shop::Job, 6, 5, 6), Objective::FlowTime),
    ];
    for (instance, objective) in &cases {
        let start = solve(Kind::Given, instance, *objective, None).schedule;
        let stop = Stop::default();
        let on = |level| {
            let task = SearchTask::new(&ShopSearch {
                instance,
                scenario: instance.nominal(),
                objective: *objective,
                effort: 0.01,
                seed: 1,
                level,
                stop: &stop,
            });

            search::run(task, &start)
        };

        let found: Vec<Solution> = crate::simd::levels()
            .into_iter()
            .map(|level| on(level).unwrap())
            .collect();
        assert!(found.iter().all(|it| *it == found[0]));
        let trace = &found[0].trace;
        let least = objective.in_units(
            instance.scales(),
            cost(instance, &found[0].schedule, *objective),
        );
        assert_eq!(trace.last().unwrap().objective, least);
        assert!(
            trace.len() > 1
                && trace
                    .is_sorted_by(|a, b| a.iteration < b.iteration && a.objective > b.objective)
        );

        stop.request();
        assert_eq!(on(crate::simd::levels()[0]), Err(Halt::Stopped));
    }
}

#[test]
fn a_rule_takes_the_best_of_the_steps_that_can_start_first() {
    // At time 1 jobs 1 and 3 can start, and job 2 cannot until time 2.
    let instance = worked_example();
    let orders = |kind| {
        solve(kind, &instance, Objective::Makespan, None)
            .schedule
            .to_json(&instance)
    };
    assert_eq!(orders(Kind::Mwr), "[[[1,1],[2,2]],[[3,1],[2,1],[1,2]]]");
}

#[test]
fn robust_costs_less_than_search_on_draws_that_it_has_not_seen() {
    let mut means = [0.0; 2];
    for (shop, seed) in [(Shop::Flow, 1), (Shop::Job, 2), (Shop::Flexible, 3)] {
        let instance = generated(shop, 8, 4, seed);
        let slots = instance.nominal().durations.len();
        let sampler = Sampler::new(Family::Lognormal, vec![0.4; slots]);
        let schedules = [Kind::Robust, Kind::Search]
            .map(|kind| solve(kind, &instance, Objective::Makespan, Some(&sampler)).schedule);

        let simulation = Simulation {
            instance: &instance,
            objective: Objective::Makespan,
            sampler: &sampler,
            scenarios: 10_000,
        };
        for (mean, simulated) in means
            .iter_mut()
            .zip(simulation.run(&schedules, &mut random(9)))
        {
            *mean += simulated.mean;
        }
    }
    assert!(means[0] < means[1], "{means:?}");
}
