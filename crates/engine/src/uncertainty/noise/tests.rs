//! Tests that each noise's draws match its theoretical distribution.

use std::f64::consts::PI;
use std::sync::Arc;

use statrs::distribution::{ContinuousCDF, Gamma, LogNormal, Uniform};

use crate::model::NamedInstance;
use crate::testing::{instance, random};
use crate::uncertainty::{Distribution, Family, History, PastRecord, Variation};

const DRAWS: usize = 60_000;

fn jobs(durations: &str) -> NamedInstance {
    NamedInstance::new(
        "jobs".into(),
        (&instance(durations, "1 1 1", "0 0 0")).into(),
    )
}

/// Returns each job's drawn durations divided by its nominal one, in the order drawn.
fn drawn(distribution: &Distribution, named: &NamedInstance) -> Vec<Vec<f64>> {
    let sampler = distribution.sampler(named);
    let mut random = random(3);
    let mut factors = vec![Vec::new(); named.instance.n()];
    for _ in 0..DRAWS {
        let draw = sampler.draw(&named.instance, &mut random);
        for ((factors, job), ticks) in factors.iter_mut().zip(named.instance.jobs()).zip(draw) {
            assert!(ticks > 0);
            factors.push(ticks as f64 / job.p.0 as f64);
        }
    }
    factors
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn covariance(one: &[f64], other: &[f64]) -> f64 {
    let products: Vec<f64> = one.iter().zip(other).map(|(a, b)| a * b).collect();
    mean(&products) - mean(one) * mean(other)
}

fn share_below(values: &[f64], limit: f64) -> f64 {
    values.iter().filter(|&&value| value <= limit).count() as f64 / values.len() as f64
}

fn spearman(one: &[f64], other: &[f64]) -> f64 {
    let ranks = |values: &[f64]| {
        let mut sorted = values.to_vec();
        sorted.sort_by(f64::total_cmp);
        let rank = |value: &f64| sorted.partition_point(|other| other < value) as f64;
        values.iter().map(rank).collect::<Vec<_>>()
    };
    let one = ranks(one);
    let other = ranks(other);
    covariance(&one, &other) / (covariance(&one, &one) * covariance(&other, &other)).sqrt()
}

fn history(
    records: impl Iterator<Item = (f64, f64, &'static str)>,
    similar_sizes: bool,
) -> Variation {
    let record = |(estimate, ratio, group): (f64, f64, &str)| PastRecord {
        estimate,
        ratio,
        group: Some(group.into()),
    };
    let history = Arc::new(History::new(records.map(record).collect()).unwrap());
    Variation::History {
        history,
        similar_sizes,
    }
}

#[test]
fn each_noise_has_its_mean_spread_quantiles_and_correlation() {
    let mut named = jobs("1 50 70");
    named.traits.cvs = vec![Some(0.0), Some(0.4), Some(0.1)];

    let mut cases = vec![
        (Variation::Erlang, 0.1),
        (Variation::of_jobs(Family::Gamma).unwrap(), 0.4),
    ];
    for family in [
        Family::Gamma,
        Family::Lognormal,
        Family::Normal,
        Family::Uniform,
    ] {
        for cv in [0.05, 0.3, family.max_cv().min(0.9)] {
            cases.push((Variation::new(family, Some(cv)).unwrap(), cv));
        }
    }

    for (variation, cv) in cases {
        let independent = drawn(
            &Distribution::new(variation.clone(), None, None).unwrap(),
            &named,
        );
        for (bias, correlation) in [(1.0, 0.0), (1.3, 0.0), (0.8, 0.3), (1.0, 0.9)] {
            let distribution =
                Distribution::new(variation.clone(), Some(bias), Some(correlation)).unwrap();
            let factors = drawn(&distribution, &named);
            let own = &factors[1];
            let error = bias * cv / (DRAWS as f64).sqrt();
            assert!((mean(own) - bias).abs() < 4.0 * error, "{distribution}");
            assert!(
                (covariance(own, own).sqrt() / (bias * cv) - 1.0).abs() < 0.04,
                "{distribution}"
            );

            let sigma = (cv * cv).ln_1p().sqrt();
            let reach = cv * 3f64.sqrt();
            for limit in [1.0 - cv, 1.0, 1.0 + cv, 1.0 + 1.6 * cv] {
                let expected = match variation.family() {
                    Family::Lognormal => LogNormal::new(-sigma * sigma / 2.0, sigma)
                        .unwrap()
                        .cdf(limit),
                    Family::Uniform => Uniform::new(1.0 - reach, 1.0 + reach).unwrap().cdf(limit),
                    // Rejection gives the truncated normal without any formula.
                    Family::Normal => share_below(&independent[1], limit),
                    _ => Gamma::new(cv.powi(-2), cv.powi(-2)).unwrap().cdf(limit),
                };
                assert!(
                    (share_below(own, bias * limit) - expected).abs() < 0.01,
                    "{distribution} at {limit}"
                );
            }

            // A Gaussian copula's rank correlation is (6/π) asin(ρ/2), whatever the margins.
            let expected = 6.0 / PI * (correlation / 2.0).asin();
            assert!(
                (spearman(own, &factors[2]) - expected).abs() < 0.015,
                "{distribution}"
            );
        }
    }
}

#[test]
fn a_history_draws_each_ratio_of_a_jobs_group_equally_often() {
    let small = (0..19).map(|_| (1.0, 9.0, "rare"));
    let large = (1..=20).map(|step| (1.0, f64::from(step) / 10.0, "Usual"));
    let variation = history(small.chain(large), false);
    let mut named = jobs("10 10 10");
    named.traits.groups = vec![
        Some("USUAL".into()),
        Some("rare".into()),
        Some("usual".into()),
    ];

    for correlation in [0.0, 0.5] {
        let distribution = Distribution::new(variation.clone(), None, Some(correlation)).unwrap();
        let factors = drawn(&distribution, &named);
        for step in 1..=20 {
            let below = share_below(&factors[0], f64::from(step) / 10.0 + 0.01);
            assert!((below - f64::from(step) / 20.0).abs() < 0.01, "{step}");
        }
        assert!((share_below(&factors[1], 8.0) - 20.0 / 39.0).abs() < 0.01);

        let expected = 6.0 / PI * (correlation / 2.0).asin();
        assert!((spearman(&factors[0], &factors[2]) - expected).abs() < 0.02);
    }
}

#[test]
fn similar_sizes_draw_from_the_nearest_class() {
    let records =
        || (0..300).map(|index| [(1.0, 3.0, "a"), (4.0, 2.0, "a"), (100.0, 0.5, "a")][index % 3]);
    let means = |similar_sizes| {
        let distribution =
            Distribution::new(history(records(), similar_sizes), None, None).unwrap();
        let factors = drawn(&distribution, &jobs("0.1 19 21"));
        factors
            .iter()
            .map(|factors| (mean(factors) * 10.0).round() / 10.0)
            .collect::<Vec<_>>()
    };
    assert_eq!(means(true), [3.0, 2.0, 0.5]);
    assert_eq!(means(false), [1.8, 1.8, 1.8]);
}
