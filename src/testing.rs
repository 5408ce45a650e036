//! Instances and brute force for unit tests and benchmarks.

use rand::{RngExt, SeedableRng};

use crate::problem::generator::{DueDates, generate};
use crate::problem::{Decimal, DesignCell, Instance, NominalJob, Random, Sequence};
use crate::solvers::tabu::{Count, TabuRule, TabuSettings};

pub(crate) fn random(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

pub(crate) fn instance(p: &str, w: &str, d: &str) -> Instance {
    let numbers = |text: &str| {
        text.split_whitespace()
            .map(|word| Decimal::parse(word).unwrap())
            .collect::<Vec<_>>()
    };
    let p = numbers(p);
    let w = numbers(w);
    let d = numbers(d);
    Instance::new(
        &(0..p.len())
            .map(|j| NominalJob {
                p: p[j],
                w: w[j],
                d: d[j],
            })
            .collect::<Vec<_>>(),
    )
    .unwrap()
}

/// The paper's scheme. Seeds 0..25 cover its TF × RDD cells.
pub(crate) fn paper_instance(n: usize, seed: u64) -> Instance {
    let level = |index: u64| (index % 5 + 1) as f64 / 5.0;
    let cell = DesignCell {
        tf: level(seed),
        rdd: level(seed / 5),
    };
    generate(n, cell, DueDates::Cited, &mut random(seed)).unwrap()
}

/// By turns: the paper's scheme, tiny integers with many ties, fractions, and durations in the millions.
pub(crate) fn varied_instance(n: usize, seed: u64) -> Instance {
    let (longest, time_places, heaviest, weight_places) = match seed % 4 {
        0 => return paper_instance(n, seed / 4),
        1 => (4, 0, 3, 0),
        2 => (900, 2, 90_000_000, 7),
        _ => (9_000_000, 0, 900, 1),
    };
    let mut random = random(seed);
    let horizon = longest * n as i64 / random.random_range(2..5) + 1;
    let jobs: Vec<_> = (0..n)
        .map(|_| NominalJob {
            p: Decimal::new(random.random_range(1 + longest / 30..=longest), time_places),
            w: Decimal::new(random.random_range(0..=heaviest), weight_places),
            d: Decimal::new(random.random_range(-horizon / 10..=horizon), time_places),
        })
        .collect();
    Instance::new(&jobs).unwrap()
}

/// The least value of `objective` over all n! sequences.
pub(crate) fn least_over_all_sequences(
    n: usize,
    mut objective: impl FnMut(&Sequence) -> f64,
) -> f64 {
    fn visit(
        order: &mut Vec<usize>,
        fixed: usize,
        objective: &mut impl FnMut(&Sequence) -> f64,
    ) -> f64 {
        if fixed == order.len() {
            return objective(&Sequence::from_order(order.clone()));
        }
        (fixed..order.len()).fold(f64::INFINITY, |least, next| {
            order.swap(fixed, next);
            let value = visit(order, fixed + 1, objective);
            order.swap(fixed, next);
            least.min(value)
        })
    }
    visit(&mut (0..n).collect(), 0, &mut objective)
}

/// By turns, the paper's settings and others.
pub(crate) fn tabu_settings(seed: u64) -> TabuSettings {
    match seed % 7 {
        0 => TabuSettings {
            tabu_rule: TabuRule::Printed,
            ..TabuSettings::default()
        },
        1 => TabuSettings {
            iterations: Count::TimesN(3.0),
            tabu_length: Count::Fixed(5),
            ..TabuSettings::default()
        },
        2 => TabuSettings {
            tabu_length: Count::Fixed(0),
            ..TabuSettings::default()
        },
        _ => TabuSettings::default(),
    }
}
