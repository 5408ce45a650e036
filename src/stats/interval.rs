//! The bootstrap interval of a mean.

use rand::RngExt;
use rayon::prelude::*;

use crate::model::Stream;

const RESAMPLES: usize = 4000;
/// 2.5% of them lie beyond each end of the interval.
const RESAMPLES_IN_TAIL: usize = RESAMPLES / 40;

/// Samples of one size are resampled alike, so this many share the cost of the random numbers.
const SAMPLES_AT_ONCE: usize = 128;
/// The sums of this many samples stay in the processor's registers.
const BLOCK: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub low: f64,
    pub high: f64,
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

/// The samples must all have one size.
fn bootstrap_alike(samples: &[&[f64]], seed: i64) -> Vec<Interval> {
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

    let stream = Stream::Other {
        purpose: "bootstrap",
    };
    let mut random = stream.random(seed);
    let mut sums = vec![0.0; RESAMPLES * width];
    let mut rows = vec![0; size];
    for sums in sums.chunks_exact_mut(width) {
        rows.fill_with(|| random.random_range(0..size as u32) as usize);
        for (sums, block) in sums.chunks_exact_mut(BLOCK).zip(&blocks) {
            let add = |sums: [f64; BLOCK], &row: &usize| {
                std::array::from_fn(|at| sums[at] + block[row][at])
            };
            sums.copy_from_slice(&rows.iter().fold([0.0; BLOCK], add));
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
    (0..samples.len()).map(interval).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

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
