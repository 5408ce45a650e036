use fearless_simd::Level;

use super::ap::{self, ApSettings, Moves};
use super::variances::Variance;
use super::{ad, dp, plain};
use crate::model::{Cost, DueCost, Sequence, Stop};
use crate::simd::levels;
use crate::solvers::sequence::tabu::{Neighbourhood, TabuList, TabuRule};
use crate::testing::{instance, random, tabu_settings, varied_instance};
use crate::uncertainty::{Erlang, Sampler};

fn ap_settings(seed: u64) -> ApSettings {
    ApSettings {
        c: [0.8, 0.8, 1.0, 0.3, 0.0][seed as usize % 5]
            .try_into()
            .unwrap(),
        moves: if seed.is_multiple_of(3) {
            Moves::Late
        } else {
            Moves::All
        },
        variance: if seed % 11 < 3 {
            Variance::Printed
        } else {
            Variance::Corrected
        },
        search: tabu_settings(seed),
    }
}

#[test]
fn ad_returns_the_plain_sequence_on_every_path() {
    let stop = Stop::default();
    for seed in 0..800 {
        let mut instance =
            varied_instance(1 + seed as usize % if seed < 780 { 53 } else { 131 }, seed);
        if seed % 3 == 0 {
            instance = instance.drawn(&Sampler::erlang(&instance), &mut random(seed));
        }
        let start = if seed % 5 < 2 {
            instance.by_due_date()
        } else {
            Sequence::natural(instance.n())
        };
        let settings = tabu_settings(seed);
        let expected = plain::ad(&instance, &start, &settings);
        let optimum = dp::solve(&instance, Level::new(), &stop).unwrap();
        let least = Cost(DueCost::Late.ticks(&instance, &optimum) as i64);
        for level in levels() {
            for floor in [Cost(0), least] {
                let found = ad::solve(&instance, &start, &settings, floor, level, &stop).unwrap();
                assert_eq!(found.sequence, expected, "seed {seed}, {level:?}");
                assert_eq!(
                    found.trace.last().unwrap().objective,
                    DueCost::Late.cost(&instance, &expected)
                );
            }
        }
    }
}

#[test]
fn ap_scores_and_bounds_every_move_as_the_formula_does() {
    let stop = Stop::default();
    for seed in 0..90 {
        let instance = varied_instance(2 + seed as usize % 15, seed);
        let settings = ap_settings(seed);
        let direct = Erlang::new(&instance);
        let tabulated = Erlang::new(&instance).tabulated();
        for level in levels() {
            let mut swaps =
                ap::BlendedSwaps::new(&instance, &tabulated, &settings, level, &stop).unwrap();
            let tabu = TabuList::new(0, instance.n(), TabuRule::Corrected, 0.0);
            for _ in 0..seed % 6 {
                if let Some(chosen) = swaps.best_move(&tabu, &stop).unwrap() {
                    swaps.apply(chosen, &stop).unwrap();
                }
            }
            for (first, last) in
                (0..instance.n()).flat_map(|last| (0..last).map(move |first| (first, last)))
            {
                let mut order = swaps.order().to_vec();
                order.swap(first, last);
                let expected = plain::blended(&direct, &order, &settings);
                let scored = swaps
                    .score(first, last, f64::INFINITY, &stop)
                    .unwrap()
                    .unwrap();
                assert!(
                    (scored - expected).abs() < 2e-6,
                    "seed {seed}: {scored} for {expected}"
                );
                assert!(
                    swaps.value() + swaps.bound(first, last) <= expected + 2e-6,
                    "seed {seed}"
                );
            }
        }
    }
}

#[test]
fn ap_returns_the_plain_sequence() {
    for seed in 0..120 {
        let instance = varied_instance(1 + seed as usize % 17, seed);
        let settings = ap_settings(seed);
        let found = ap::solve(&instance, &settings, Level::new(), &Stop::default()).unwrap();
        assert_eq!(
            found.sequence,
            plain::ap(&instance, &settings),
            "seed {seed}"
        );
    }
}

/// Uses short jobs so that nearly all are uncertain, which makes AP evaluate its most promising moves first.
#[test]
fn with_many_uncertain_jobs_ap_still_takes_the_least_move() {
    let stop = Stop::default();
    for seed in [1, 5, 9] {
        let list = |of: &dyn Fn(u64) -> u64| {
            (0..70)
                .map(|job| format!("{} ", of(job)))
                .collect::<String>()
        };
        let due_dates = list(&|job| 2 * job + job * seed % 13);
        let instance = instance(
            &list(&|job| 1 + job * 7 % 4),
            &list(&|job| 1 + job * seed % 7),
            &due_dates,
        );
        let model = Erlang::new(&instance).tabulated();
        let mut swaps = ap::BlendedSwaps::new(
            &instance,
            &model,
            &ApSettings::default(),
            Level::new(),
            &stop,
        )
        .unwrap();
        assert!(
            model
                .chances(swaps.order())
                .filter(|placed| placed.is_uncertain())
                .count()
                > 45
        );
        for _ in 0..4 {
            let chosen = swaps
                .best_move(&TabuList::new(0, 70, TabuRule::Corrected, 0.0), &stop)
                .unwrap()
                .unwrap();
            let pairs = (0..70).flat_map(|last| (0..last).map(move |first| (first, last)));
            let values = pairs.map(|(first, last)| {
                swaps
                    .score(first, last, f64::INFINITY, &stop)
                    .unwrap()
                    .unwrap()
            });
            assert!(
                (chosen.value - values.fold(f64::INFINITY, f64::min)).abs() < 2e-9,
                "seed {seed}"
            );
            swaps.apply(chosen, &stop).unwrap();
        }
    }
}
