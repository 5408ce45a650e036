//! The Wilcoxon (1945) signed-rank test of paired differences.

use std::cmp::Ordering;

use statrs::distribution::{ContinuousCDF, Normal};

use crate::sort;

/// The maximum number of non-zero differences for an exact p-value. Beyond it the normal approximation is close.
const MAX_EXACT: usize = 50;
/// The maximum number of differences for an exact p-value in a tuning race, if there are ties or zeros.
const MAX_EXACT_IN_TIED_RACE: usize = 13;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SignedRank {
    /// The smaller of the two rank sums.
    pub statistic: f64,
    /// The two-sided p-value.
    pub p: f64,
    /// The direction of the effect: `Less` if the negative differences have the larger rank sum.
    pub direction: Ordering,
}

/// Tests whether the differences are symmetric about 0. Zeros are dropped, and ties share their mean
/// rank. Returns `None` if no difference is left.
pub fn signed_rank(differences: &[f64]) -> Option<SignedRank> {
    test(differences, |nonzero, _| nonzero <= MAX_EXACT)
}

/// Runs the variant of the test that tuning uses to drop configurations, which approximates p sooner. A tuning
/// resumes by replaying its stored races, so the results must never change.
pub fn racing_signed_rank(differences: &[f64]) -> Option<SignedRank> {
    test(differences, |_, has_ties| {
        differences.len()
            <= if has_ties {
                MAX_EXACT_IN_TIED_RACE
            } else {
                MAX_EXACT
            }
    })
}

/// Runs the test. `is_exact` chooses the exact p-value, given the non-zero count and whether there are ties or zeros.
fn test(differences: &[f64], is_exact: impl Fn(usize, bool) -> bool) -> Option<SignedRank> {
    let mut nonzero: Vec<f64> = differences
        .iter()
        .copied()
        .filter(|&value| value != 0.0)
        .collect();
    if nonzero.is_empty() {
        return None;
    }
    sort::by_float(&mut nonzero, f64::abs);

    // All ranks here are doubled, which makes mean ranks integers.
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

    let one_sided = if is_exact(ranks.len(), has_ties) {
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

/// Returns the exact probability that a random subset of the ranks sums to at most `limit`.
fn exact_tail(ranks: &[usize], limit: usize) -> f64 {
    // The number of subsets with each sum. There are at most 2⁵⁰, so the result is exact.
    let mut counts = vec![0u64; limit + 1];
    counts[0] = 1;
    for &rank in ranks {
        for sum in (rank..limit + 1).rev() {
            counts[sum] += counts[sum - rank];
        }
    }
    counts.iter().sum::<u64>() as f64 / (1u64 << ranks.len()) as f64
}

/// Returns the normal approximation of the probability that a random subset of the ranks sums to at most `limit`.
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

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::model::Stream;

    #[test]
    fn p_is_the_share_of_all_signs_that_are_as_extreme() {
        let mut random = Stream::Other { purpose: "test" }.random(1);
        for size in (1..=15).chain(1..=12) {
            let mut values: Vec<f64> = (0..size)
                .map(|_| f64::from(random.random_range(-3..5)) + 0.5)
                .collect();
            let rank = |value: &f64| {
                let below = values.iter().filter(|it| it.abs() < value.abs()).count();
                let equal = values.iter().filter(|it| it.abs() == value.abs()).count();
                (2 * below + equal + 1) as f64 * value.signum()
            };
            let ranks: Vec<f64> = values.iter().map(rank).collect();
            let total = |flips: u32| {
                let signs = (0..size).map(|at| if flips >> at & 1 == 1 { -1.0 } else { 1.0 });
                signs
                    .zip(&ranks)
                    .map(|(sign, rank)| sign * rank)
                    .sum::<f64>()
                    .abs()
            };
            let observed = total(0);
            let extreme = (0..1 << size).filter(|&flips| total(flips) >= observed);
            let expected = extreme.count() as f64 / f64::from(1 << size);

            values.extend(vec![0.0; random.random_range(0..80)]);
            assert_eq!(signed_rank(&values).unwrap().p, expected, "{values:?}");
        }
    }

    #[test]
    fn fifty_tied_differences_are_exact_among_any_number_of_zeros() {
        let differences = [vec![-1.0; 49], vec![1.0], vec![0.0; 100]].concat();
        assert_eq!(
            signed_rank(&differences).unwrap().p,
            2.0 * 51.0 / 2f64.powi(50)
        );
    }

    /// Compares the results with those of SciPy 1.17.1's `wilcoxon` at its default settings.
    #[test]
    fn the_test_of_races_matches_scipy() {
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
            let found = racing_signed_rank(&differences).unwrap();
            assert!(
                found.statistic == statistic && (found.p - p).abs() < 1e-10,
                "{differences:?}: {found:?}"
            );
        }
        assert_eq!(signed_rank(&[0.0, 0.0]), None);
    }
}
