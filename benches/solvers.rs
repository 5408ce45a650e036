//! The tuned solvers against the plain ones, and the time of `robust`. See docs/performance.md.

// The solvers are private to the library, so this compiles their modules again.
#![allow(dead_code, unused_imports)]

#[path = "../src/host/mod.rs"]
mod host;
#[path = "../src/model/mod.rs"]
mod model;
#[path = "../src/simd.rs"]
mod simd;
#[path = "../src/solvers/mod.rs"]
mod solvers;
#[path = "../src/testing.rs"]
mod testing;
#[path = "../src/uncertainty/mod.rs"]
mod uncertainty;

use std::hint::black_box;
use std::time::Instant;

use fearless_simd::Level;
use model::{Cost, Instance, Objective, Sequence, Stop};
use solvers::late_weight::ap::ApSettings;

use solvers::late_weight::{ad, ap, bound, dp, plain, robust};
use solvers::sequence::tabu::TabuSettings;
use solvers::{Algorithm, Context, Kind, tardiness};
use uncertainty::{Erlang, Sampler};

/// Seconds an instance, over at least a fifth of a second.
fn time<T>(instances: &[Instance], solve: impl Fn(&Instance) -> T) -> f64 {
    let began = Instant::now();
    let mut solved = 0;
    while began.elapsed().as_secs_f64() < 0.2 {
        instances
            .iter()
            .for_each(|instance| _ = black_box(solve(black_box(instance))));
        solved += instances.len();
    }
    began.elapsed().as_secs_f64() / solved as f64
}

fn compare(name: &str, n: usize, plain: f64, tuned: f64) {
    println!(
        "{name:<18} n = {n:<5} plain {:>10.3} ms  tuned {:>9.4} ms  ratio {:>6.1}",
        plain * 1e3,
        tuned * 1e3,
        plain / tuned
    );
}

fn against_plain(n: usize, seeds: &[u64], iterations: Option<u32>) {
    let level = Level::new();
    let stop = Stop::default();
    let natural = Sequence::natural(n);
    let instances: Vec<Instance> = seeds
        .iter()
        .map(|&seed| testing::paper_instance(n, seed))
        .collect();
    let search: TabuSettings = iterations.map_or_else(Default::default, |count| {
        toml::from_str(&format!("iterations = {count}")).unwrap()
    });
    let settings = ApSettings {
        search,
        ..ApSettings::default()
    };
    let name = |kind: &str| {
        iterations.map_or(kind.to_owned(), |count| {
            format!("{kind}, {count} iterations")
        })
    };
    let tuned = time(&instances, |it| {
        ad::solve(it, &natural, &search, Cost(0), level, &stop)
    });
    compare(
        &name("AD"),
        n,
        time(&instances, |it| plain::ad(it, &natural, &search)),
        tuned,
    );
    let tuned = time(&instances, |it| ap::solve(it, &settings, level, &stop));
    compare(
        &name("AP"),
        n,
        time(&instances, |it| plain::ap(it, &settings)),
        tuned,
    );
    compare(
        "DP",
        n,
        time(&instances, plain::least_cost),
        time(&instances, |it| dp::solve(it, level, &stop)),
    );
}

/// On perturbed instances, as the references see them.
fn tardiness_against_plain(n: usize) {
    let level = Level::new();
    let stop = Stop::default();
    let natural = Sequence::natural(n);
    let settings = ApSettings::default();
    let search = settings.search;
    let many: Vec<Instance> = (0..250)
        .map(|seed| testing::paper_instance(n, seed))
        .collect();
    let drawn = |(instance, seed): (&Instance, u64)| {
        let sampler = Sampler::erlang(instance);
        instance
            .perturbed(&sampler.draw(instance, &mut testing::random(seed)))
            .unwrap()
    };
    let many_draws: Vec<Instance> = many.iter().zip(0..).map(drawn).collect();

    // The plain searches are slow, while a miss of `best` is too rare to show in so few.
    let instances = &many[..25];
    let draws = &many_draws[..25];

    let plain = time(draws, |it| tardiness::plain::ad(it, &natural, &search));
    let tuned = time(draws, |it| {
        tardiness::ad::solve(it, &natural, &search, level, &stop)
    });
    compare("tardiness AD", n, plain, tuned);
    let plain = time(instances, |it| tardiness::plain::ap(it, &settings));
    let tuned = time(instances, |it| tardiness::ap::solve(it, &settings, &stop));
    compare("tardiness AP", n, plain, tuned);

    let best = |draw: &Instance, length| {
        let found = tardiness::best::solve(draw, length, level, &stop).unwrap();
        Objective::Tardiness.cost(draw, &found)
    };
    let excess = |draw: &Instance| {
        let long = best(draw, 100.0);
        if long > 0.0 {
            best(draw, 1.0) / long - 1.0
        } else {
            0.0
        }
    };
    println!(
        "best               n = {n:<5} {:.3} ms, {:.4}% above a search a hundred times longer",
        1e3 * time(draws, |it| best(it, 1.0)),
        100.0 * many_draws.iter().map(excess).sum::<f64>() / many_draws.len() as f64
    );
}

fn robust_at_100() {
    let stop = Stop::default();
    let Algorithm::Robust(mut settings) = Kind::Robust.with_defaults(Objective::Late) else {
        unreachable!()
    };
    settings.bound = false;
    let mut search = 0.0;
    let mut proof = 0.0;
    for seed in 0..50 {
        let instance = testing::paper_instance(100, seed);
        let began = Instant::now();
        let found = robust::solve(
            &instance,
            &settings,
            &Context {
                objective: Objective::Late,
                seed,
                model: None,
                bound_effort: 1.0,
                nominal_optimum: None,
                stop: &stop,
            },
        )
        .unwrap();
        search += began.elapsed().as_secs_f64() / 50.0;
        let began = Instant::now();
        black_box(
            bound::prove(
                &Erlang::new(&instance).tabulated(),
                found.sequence.order(),
                1.0,
                &stop,
            )
            .unwrap(),
        );
        proof += began.elapsed().as_secs_f64() / 50.0;
    }
    println!("robust             n = 100   search {search:.3} s  bound {proof:.3} s");
}

fn main() {
    let every_cell: Vec<u64> = (0..25).collect();
    against_plain(40, &every_cell, None);
    against_plain(100, &[0, 6, 12, 18, 24], None);
    // A whole plain search of 1,000 jobs would take most of an hour.
    against_plain(1000, &[12], Some(3));
    robust_at_100();
    tardiness_against_plain(40);
    tardiness_against_plain(100);
}
