//! Wilcoxon's signed-rank test of paired differences.

use std::cmp::Ordering;

use statrs::distribution::{ContinuousCDF, Normal};

/// The exact distribution is used up to so many differences, and the normal beyond, as in SciPy.
const MOST_EXACT_WITHOUT_TIES: usize = 50;
const MOST_EXACT_WITH_TIES: usize = 13;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SignedRank {
    /// The smaller of the two rank sums.
    pub statistic: f64,
    /// The p-value is two-sided.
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
}
