//! The 95% confidence interval of a mean.
//!
//! The interval holds the central 95% of the means of the sample's subsets (J. A. Hartigan, "Using
//! subsample values as typical values", 1969). Those are the means that a sign-flip permutation
//! test does not reject, so the level is exact for any symmetric distribution. The interval also
//! stays within the range of the values: a solver that wins everywhere has one that excludes 0.

use rand::RngExt;
use rayon::prelude::*;
use statrs::statistics::Statistics;

use crate::model::Stream;
use crate::sort;

/// The minimum sample size for which a confidence interval is computed.
pub const MIN_SAMPLE_SIZE: usize = 5;
/// The 97.5th percentile of Student's t distribution with 4 degrees of freedom.
const STUDENT_T_4: f64 = 2.776_445_105_197_793;

/// The largest sample size for which all subsets are enumerated. Larger samples use as many random subsets.
const MAX_ENUMERATED_SIZE: usize = 12;
/// The reciprocal of the tail probability at each end of the interval.
const TAIL_DIVISOR: usize = 40;

/// The number of equally sized samples that are processed together, and so share the cost of drawing subsets.
const SAMPLES_AT_ONCE: usize = 128;
/// The number of samples whose sums are accumulated together, chosen to fit in the processor's registers.
const BLOCK: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

/// Returns the interval of each sample's mean, or `None` for fewer than `MIN_SAMPLE_SIZE` values.
pub fn mean_intervals(samples: &[&[f64]], seed: i64) -> Vec<Option<Interval>> {
    let mut order: Vec<usize> = (0..samples.len())
        .filter(|&at| samples[at].len() >= MIN_SAMPLE_SIZE)
        .collect();
    sort::by_key(&mut order, |at| samples[at].len() as i64);
    let of_one_size = order.chunk_by(|&a, &b| samples[a].len() == samples[b].len());
    let batches: Vec<&[usize]> = of_one_size
        .flat_map(|it| it.chunks(SAMPLES_AT_ONCE))
        .collect();

    let of_batch = |batch: &&[usize]| {
        let alike: Vec<&[f64]> = batch.iter().map(|&at| samples[at]).collect();
        match alike[0].len() {
            MIN_SAMPLE_SIZE => alike.into_iter().map(interval_of_five).collect(),
            _ => subset_intervals(&alike, seed),
        }
    };
    let found: Vec<Interval> = batches.par_iter().flat_map_iter(of_batch).collect();

    let mut intervals = vec![None; samples.len()];
    for (at, interval) in order.into_iter().zip(found) {
        intervals[at] = Some(interval);
    }
    intervals
}

/// Returns Student's t interval. The subsets of five values reach a level of only 15/16.
fn interval_of_five(sample: &[f64]) -> Interval {
    let mean = sample.mean();
    let reach = STUDENT_T_4 * (sample.variance() / sample.len() as f64).sqrt();
    Interval {
        low: mean - reach,
        high: mean + reach,
    }
}

/// Returns the intervals of samples that all have one size, of at least 6.
fn subset_intervals(samples: &[&[f64]], seed: i64) -> Vec<Interval> {
    let size = samples[0].len();
    let width = samples.len().next_multiple_of(BLOCK);

    // Each sample is a column of its block. It is sorted, so that the order of storage does not matter.
    let mut blocks = vec![vec![[0.0; BLOCK]; size]; width / BLOCK];
    for (column, sample) in samples.iter().enumerate() {
        let mut sorted = sample.to_vec();
        sorted.sort_by(f64::total_cmp);
        for (row, value) in blocks[column / BLOCK].iter_mut().zip(sorted) {
            row[column % BLOCK] = value;
        }
    }

    let stream = Stream::Other { purpose: "subsets" };
    let mut random = stream.random(seed);
    let subset_count = (1 << size.min(MAX_ENUMERATED_SIZE)) - 1;
    let mut means = vec![0.0; subset_count * width];
    let mut rows = Vec::with_capacity(size);
    for (means, mask) in means.chunks_exact_mut(width).zip(1usize..) {
        rows.clear();
        if size <= MAX_ENUMERATED_SIZE {
            rows.extend((0..size).filter(|row| mask >> row & 1 == 1));
        }
        while rows.is_empty() {
            rows.extend((0..size).filter(|_| random.random::<bool>()));
        }

        for (means, block) in means.chunks_exact_mut(BLOCK).zip(&blocks) {
            let add = |sums: [f64; BLOCK], &row: &usize| {
                std::array::from_fn(|at| sums[at] + block[row][at])
            };
            let sums = rows.iter().fold([0.0; BLOCK], add);
            means.copy_from_slice(&sums.map(|sum| sum / rows.len() as f64));
        }
    }

    // The m means cut the line into m + 1 parts, each equally likely to hold the true mean.
    let tail_parts = (subset_count + 1) / TAIL_DIVISOR;
    let interval = |column: usize| {
        let mut own: Vec<f64> = means[column..].iter().step_by(width).copied().collect();
        let mut mean_at = |place| *own.select_nth_unstable_by(place, f64::total_cmp).1;
        Interval {
            low: mean_at(tail_parts - 1),
            high: mean_at(subset_count - tail_parts),
        }
    };
    (0..samples.len()).map(interval).collect()
}

#[cfg(test)]
mod tests {
    use rand_distr::StandardNormal;

    use super::*;

    #[test]
    fn the_interval_of_a_large_sample_is_the_normal_one() {
        let sample: Vec<f64> = (0..900).map(|i| f64::from(i % 2)).collect();
        let doubled: Vec<f64> = sample.iter().map(|value| 2.0 * value).collect();
        let found = mean_intervals(&[&doubled, &[1.0, 2.0, 3.0, 4.0], &[3.0; 6], &sample], 1);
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

    #[test]
    fn the_ends_are_where_the_sign_flip_test_begins_to_reject() {
        let values = [0.3, -1.7, 2.9, 41.0, 5.3, -0.2, 7.1, 1.3, 11.9];
        for size in 6..=values.len() {
            let sample = &values[..size];
            let is_rejected = |mean: f64| {
                let total = |flips: usize| -> f64 {
                    let signs = (0..size).map(|at| if flips >> at & 1 == 1 { -1.0 } else { 1.0 });
                    signs.zip(sample).map(|(sign, x)| sign * (x - mean)).sum()
                };
                let extreme = (0..1 << size).filter(|&flips| total(flips).abs() >= total(0).abs());
                extreme.count() as f64 <= 0.05 * f64::from(1 << size)
            };

            let Interval { low, high } = mean_intervals(&[sample], 1)[0].unwrap();
            let near_ends = [low - 1e-9, low + 1e-9, high - 1e-9, high + 1e-9];
            assert_eq!(near_ends.map(is_rejected), [true, false, false, true]);
        }
    }

    #[test]
    fn intervals_cover_the_mean_of_normal_values() {
        const SAMPLES: usize = 2000;
        let mut random = Stream::Other { purpose: "test" }.random(1);
        for size in [5, 6, 7, 10, 13, 30] {
            let values: Vec<f64> = (0..SAMPLES * size)
                .map(|_| random.sample(StandardNormal))
                .collect();
            let samples: Vec<&[f64]> = values.chunks(size).collect();
            let intervals = mean_intervals(&samples, 1).into_iter().flatten();
            let covering = intervals.filter(|it| it.low <= 0.0 && 0.0 <= it.high);
            let share = covering.count() as f64 / SAMPLES as f64;
            assert!((0.93..0.98).contains(&share), "{size} values: {share}");
        }
    }
}
