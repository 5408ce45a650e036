//! The bootstrap interval, Wilcoxon's signed-rank test and Holm's correction.

use rand::RngExt;
use statrs::distribution::{ContinuousCDF, Normal};

use crate::problem::Stream;

const RESAMPLES: usize = 4000;

/// The 95% percentile interval of the mean. One value gives none.
pub(super) fn bootstrap(sample: &[f64], seed: i64) -> [Option<f64>; 2] {
    if sample.len() < 2 {
        return [None; 2];
    }
    let (mut random, size) = (
        Stream::Other {
            purpose: "bootstrap",
        }
        .random(seed),
        sample.len() as u32,
    );
    let mut mean = || {
        (0..size)
            .map(|_| sample[random.random_range(0..size) as usize])
            .sum::<f64>()
            / f64::from(size)
    };
    let mut means: Vec<f64> = (0..RESAMPLES).map(|_| mean()).collect();
    means.sort_by(f64::total_cmp);
    [
        Some(means[RESAMPLES / 40]),
        Some(means[RESAMPLES - 1 - RESAMPLES / 40]),
    ]
}

#[derive(Debug, PartialEq)]
pub(super) struct SignedRank {
    /// The smaller of the two rank sums.
    pub statistic: f64,
    /// Two-sided.
    pub p: f64,
}

/// Zeros are dropped, and ties share their mean rank. The choice between the exact and the normal distribution is
/// SciPy's default. `None` if no difference is left.
pub(super) fn signed_rank(differences: &[f64]) -> Option<SignedRank> {
    let mut nonzero: Vec<f64> = differences
        .iter()
        .copied()
        .filter(|&it| it != 0.0)
        .collect();
    nonzero.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    // Doubled ranks are whole numbers.
    let mut ranks: Vec<usize> = Vec::new();
    let mut distinct = 0;
    for tied in nonzero.chunk_by(|a, b| a.abs() == b.abs()) {
        ranks.extend(std::iter::repeat_n(
            2 * ranks.len() + tied.len() + 1,
            tied.len(),
        ));
        distinct += 1;
    }
    let total: usize = ranks.iter().sum();
    let positive: usize = ranks
        .iter()
        .zip(&nonzero)
        .filter(|it| *it.1 > 0.0)
        .map(|it| it.0)
        .sum();
    let smaller = positive.min(total - positive);
    let one_sided = if nonzero.is_empty() {
        return None;
    } else if differences.len()
        <= if distinct == differences.len() {
            50
        } else {
            13
        }
    {
        let mut chances = vec![0.0; smaller + 1];
        chances[0] = 1.0;
        for &rank in &ranks {
            for sum in (0..=smaller).rev() {
                chances[sum] =
                    (chances[sum] + sum.checked_sub(rank).map_or(0.0, |rest| chances[rest])) / 2.0;
            }
        }
        chances.iter().sum()
    } else {
        // Each rank counts with chance ½, so the sum has mean Σr/2 and variance Σr²/4.
        let spread = ranks
            .iter()
            .map(|&rank| (rank as f64).powi(2))
            .sum::<f64>()
            .sqrt()
            / 2.0;
        Normal::standard().cdf((smaller as f64 - total as f64 / 2.0) / spread)
    };
    Some(SignedRank {
        statistic: smaller as f64 / 2.0,
        p: f64::min(2.0 * one_sided, 1.0),
    })
}

/// The i-th smallest of m p-values times m − i + 1, made monotone. Missing ones are not counted.
pub(super) fn holm(p_values: &[Option<f64>]) -> Vec<Option<f64>> {
    let mut present: Vec<(usize, f64)> = p_values
        .iter()
        .enumerate()
        .filter_map(|(index, p)| Some((index, (*p)?)))
        .collect();
    present.sort_by(|a, b| a.1.total_cmp(&b.1));
    let (mut adjusted, mut highest) = (vec![None; p_values.len()], 0.0f64);
    for (rank, &(index, p)) in present.iter().enumerate() {
        highest = highest.max(p * (present.len() - rank) as f64).min(1.0);
        adjusted[index] = Some(highest);
    }
    adjusted
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected values are from SciPy 1.17.1's `wilcoxon`, with its defaults.
    #[test]
    fn the_signed_rank_test_matches_scipy() {
        let spread = |count: i32| {
            (0..count)
                .map(|i| f64::from(i * 37 % 61 - 22) / 4.0 + f64::from(i) / 1000.0)
                .collect()
        };
        let whole = |values: &[i32]| values.iter().copied().map(f64::from).collect::<Vec<_>>();
        for (differences, statistic, p) in [
            (
                vec![1.5, -0.3, 2.2, 0.9, -1.1, 3.4, 0.2, 2.8],
                6.0,
                0.109_375,
            ),
            (vec![0.7], 0.0, 1.0),
            (whole(&[1, 2, 3, 4, 5]), 0.0, 0.0625),
            (whole(&[1, -1, 2, 2, -3, 4, 4, 4, 5]), 6.5, 0.058_593_75),
            (
                vec![0.0, 0.0, 1.0, -2.0, 3.0, 5.0, -0.5, 7.0],
                4.0,
                0.218_75,
            ),
            (
                whole(&[0, 1, 1, -1, 2, -2, 3, 3, 3, 0, 4, -5, 6, 7, 7, 8, -9, 10]),
                31.5,
                0.058_686_841_763_548_61,
            ),
            (whole(&[1, -1]), 1.5, 1.0),
            (spread(60), 486.0, 0.001_587_859_914_567_907_6),
            (spread(40), 239.0, 0.020_754_569_575_728_965),
        ] {
            let found = signed_rank(&differences).unwrap();
            assert!(
                found.statistic == statistic && (found.p - p).abs() < 1e-10,
                "{differences:?}: {found:?}"
            );
        }
        assert_eq!(signed_rank(&[0.0, 0.0]), None);
    }

    /// The expected values are from R 4.2.2's `p.adjust`.
    #[test]
    fn holm_matches_r() {
        let hundredths = |p: &[Option<f64>]| {
            holm(p)
                .iter()
                .map(|p| p.map(|p| (p * 1e8).round() / 1e6))
                .collect::<Vec<_>>()
        };
        let p = [
            Some(0.01),
            Some(0.04),
            Some(0.03),
            Some(0.005),
            None,
            Some(0.5),
            Some(0.04),
        ];
        assert_eq!(
            hundredths(&p),
            [
                Some(5.0),
                Some(12.0),
                Some(12.0),
                Some(3.0),
                None,
                Some(50.0),
                Some(12.0)
            ]
        );
        assert_eq!(hundredths(&[Some(0.6), Some(0.7)]), [Some(100.0); 2]);
    }

    #[test]
    fn the_interval_of_a_large_sample_is_the_normal_one() {
        let sample: Vec<f64> = (0..900).map(|i| f64::from(i % 2)).collect();
        let [low, high] = bootstrap(&sample, 1).map(Option::unwrap);
        let reach = 1.96 * 0.5 / 30.0;
        assert!(
            (0.5 - low - reach).abs() < 0.003 && (high - 0.5 - reach).abs() < 0.003,
            "{low} {high}"
        );
        assert_eq!(bootstrap(&[1.0], 1), [None; 2]);
    }
}
