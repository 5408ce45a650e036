//! The bootstrap interval, Wilcoxon's signed-rank test and Holm's correction.

use std::cmp::Ordering;

use rand::RngExt;
use rayon::prelude::*;
use statrs::distribution::{ContinuousCDF, Normal};

use crate::model::Stream;
use crate::report::rows::ComputedColumn;

const RESAMPLES: usize = 4000;
/// 2.5% of them lie beyond each end of the interval.
const RESAMPLES_IN_TAIL: usize = RESAMPLES / 40;

/// Samples of one size are resampled alike, so this many share the cost of the random numbers.
const SAMPLES_AT_ONCE: usize = 64;
/// SciPy's defaults: up to so many differences the exact distribution is used, and not the normal.
const MOST_EXACT_WITHOUT_TIES: usize = 50;
const MOST_EXACT_WITH_TIES: usize = 13;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    low: f64,
    high: f64,
}

impl Interval {
    pub fn columns(intervals: &[Option<Self>]) -> Vec<ComputedColumn> {
        let ends = |end: fn(Self) -> f64| intervals.iter().map(move |interval| interval.map(end));
        vec![
            ComputedColumn::of_reals("ci_low", ends(|interval| interval.low)),
            ComputedColumn::of_reals("ci_high", ends(|interval| interval.high)),
        ]
    }
}

/// The 95% percentile interval of each sample's mean. One value gives none.
pub(crate) fn bootstraps(samples: &[&[f64]], seed: i64) -> Vec<Option<Interval>> {
    let mut order: Vec<usize> = (0..samples.len())
        .filter(|&at| samples[at].len() > 1)
        .collect();
    order.sort_by_key(|&at| samples[at].len());
    let of_one_size = order.chunk_by(|&a, &b| samples[a].len() == samples[b].len());
    let batches: Vec<&[usize]> = of_one_size
        .flat_map(|it| it.chunks(SAMPLES_AT_ONCE))
        .collect();

    let of_batch = |batch: &&[usize]| {
        let alike: Vec<&[f64]> = batch.iter().map(|&at| samples[at]).collect();
        bootstrap_alike(&alike, seed)
    };
    let found: Vec<Interval> = batches.par_iter().flat_map_iter(of_batch).collect();

    let mut intervals = vec![None; samples.len()];
    for (at, interval) in order.into_iter().zip(found) {
        intervals[at] = Some(interval);
    }
    intervals
}

/// For samples of one size.
fn bootstrap_alike(samples: &[&[f64]], seed: i64) -> Vec<Interval> {
    let size = samples[0].len();
    let width = samples.len();

    // Each sample is a column. It is sorted, so that the order of storage does not matter.
    let mut table = vec![0.0; size * width];
    for (column, sample) in samples.iter().enumerate() {
        let mut sorted = sample.to_vec();
        sorted.sort_by(f64::total_cmp);
        for (row, value) in sorted.into_iter().enumerate() {
            table[row * width + column] = value;
        }
    }

    let stream = Stream::Other {
        purpose: "bootstrap",
    };
    let mut random = stream.random(seed);
    let mut sums = vec![0.0; RESAMPLES * width];
    for sums in sums.chunks_exact_mut(width) {
        for _ in 0..size {
            let row = random.random_range(0..size as u32) as usize;
            for (sum, value) in sums.iter_mut().zip(&table[row * width..]) {
                *sum += value;
            }
        }
    }

    let interval = |column: usize| {
        let mut own: Vec<f64> = sums[column..].iter().step_by(width).copied().collect();
        let mut mean_at =
            |place| *own.select_nth_unstable_by(place, f64::total_cmp).1 / size as f64;
        Interval {
            low: mean_at(RESAMPLES_IN_TAIL),
            high: mean_at(RESAMPLES - 1 - RESAMPLES_IN_TAIL),
        }
    };
    (0..width).map(interval).collect()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SignedRank {
    /// The smaller of the two rank sums.
    pub statistic: f64,
    /// Two-sided.
    pub p: f64,
    /// `Less` if the negative differences have the larger rank sum.
    pub direction: Ordering,
}

/// Zeros are dropped, and ties share their mean rank. `None` if no difference is left.
pub(crate) fn signed_rank(differences: &[f64]) -> Option<SignedRank> {
    let mut nonzero: Vec<f64> = differences
        .iter()
        .copied()
        .filter(|&value| value != 0.0)
        .collect();
    if nonzero.is_empty() {
        return None;
    }
    nonzero.sort_by(|a, b| a.abs().total_cmp(&b.abs()));

    // All ranks here are doubled, which makes mean ranks whole numbers.
    let mut ranks: Vec<usize> = Vec::new();
    let mut has_ties = nonzero.len() < differences.len();
    for tied in nonzero.chunk_by(|a, b| a.abs() == b.abs()) {
        let rank = 2 * ranks.len() + tied.len() + 1;
        ranks.extend(std::iter::repeat_n(rank, tied.len()));
        has_ties |= tied.len() > 1;
    }

    let of_positive = ranks
        .iter()
        .zip(&nonzero)
        .filter(|&(_, &value)| value > 0.0);
    let positive: usize = of_positive.map(|(rank, _)| rank).sum();
    let negative = ranks.iter().sum::<usize>() - positive;
    let smaller = positive.min(negative);

    let most_exact = if has_ties {
        MOST_EXACT_WITH_TIES
    } else {
        MOST_EXACT_WITHOUT_TIES
    };
    let one_sided = if differences.len() <= most_exact {
        exact_tail(&ranks, smaller)
    } else {
        normal_tail(&ranks, smaller)
    };
    Some(SignedRank {
        statistic: smaller as f64 / 2.0,
        p: f64::min(2.0 * one_sided, 1.0),
        direction: positive.cmp(&negative),
    })
}

/// The chance that the ranks, each taken with chance ½, add up to at most `limit`.
fn exact_tail(ranks: &[usize], limit: usize) -> f64 {
    let mut chances = vec![0.0; limit + 1];
    chances[0] = 1.0;
    for &rank in ranks {
        for sum in (0..=limit).rev() {
            let if_taken = sum.checked_sub(rank).map_or(0.0, |rest| chances[rest]);
            chances[sum] = (chances[sum] + if_taken) / 2.0;
        }
    }
    chances.iter().sum()
}

/// The same, from the sum's mean Σr/2 and variance Σr²/4.
fn normal_tail(ranks: &[usize], limit: usize) -> f64 {
    let mean = ranks.iter().sum::<usize>() as f64 / 2.0;
    let sd = ranks
        .iter()
        .map(|&rank| (rank as f64).powi(2))
        .sum::<f64>()
        .sqrt()
        / 2.0;
    Normal::standard().cdf((limit as f64 - mean) / sd)
}

/// The i-th smallest of m p-values times m − i + 1, made monotone. Missing ones are not counted.
pub(crate) fn holm(p_values: &[Option<f64>]) -> Vec<Option<f64>> {
    let indexed = p_values.iter().enumerate();
    let mut present: Vec<(usize, f64)> = indexed
        .filter_map(|(index, p)| Some((index, (*p)?)))
        .collect();
    present.sort_by(|(_, a), (_, b)| a.total_cmp(b));

    let mut adjusted = vec![None; p_values.len()];
    let mut highest = 0.0f64;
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
        let doubled: Vec<f64> = sample.iter().map(|value| 2.0 * value).collect();
        let found = bootstraps(&[&doubled, &[1.0], &[3.0, 3.0], &sample], 1);
        let Interval { low, high } = found[3].unwrap();
        let reach = 1.96 * 0.5 / 30.0;
        assert!(
            (0.5 - low - reach).abs() < 0.003 && (high - 0.5 - reach).abs() < 0.003,
            "{low} {high}"
        );
        let interval = |low, high| Some(Interval { low, high });
        assert_eq!(
            found[..3],
            [interval(2.0 * low, 2.0 * high), None, interval(3.0, 3.0)]
        );
    }
}
