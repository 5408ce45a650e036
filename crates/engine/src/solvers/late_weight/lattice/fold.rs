//! Compresses the time axis when a few jobs are far longer than the rest, by removing times at which no job can end.
//!
//! A completion is then the total of a set of long jobs, plus at most that of the short ones. Each
//! set gets a band of folded time, and the i-th long job lasts 2^i bands.

use super::window::Window;
use crate::sort;

/// The maximum number of jobs that are treated as long. Each one doubles the grid.
const MAX_LONG_JOBS: usize = 3;
/// The minimum ratio of a long job's duration to the total duration of the short jobs.
const MIN_RATIO: i64 = 2;

pub(super) struct Fold {
    /// The jobs' durations and windows on the compressed time axis.
    pub windows: Vec<Window>,
    /// The length of one band of compressed time: the short jobs' total duration plus one.
    band: i64,
    /// For each band, the earliest real time in that band or any later one.
    starts: Vec<i64>,
}

impl Fold {
    /// Builds the compressed time axis, or returns `None` if no job is long enough for it to help.
    pub fn new(windows: &[Window]) -> Option<Self> {
        let mut by_duration: Vec<usize> = (0..windows.len()).collect();
        sort::by_key(&mut by_duration, |job| windows[job].duration);
        let total = |jobs: &[usize]| jobs.iter().map(|&job| windows[job].duration).sum::<i64>();

        let splits = windows.len().saturating_sub(MAX_LONG_JOBS).max(1)..windows.len();
        let (short, long) = splits
            .map(|count| by_duration.split_at(count))
            .find(|(short, long)| windows[long[0]].duration / MIN_RATIO > total(short))?;

        let mut starts = vec![0];
        for &job in long {
            let with_job: Vec<i64> = starts
                .iter()
                .map(|start| start + windows[job].duration)
                .collect();
            starts.extend(with_job);
        }
        for band in (1..starts.len()).rev() {
            starts[band - 1] = starts[band - 1].min(starts[band]);
        }

        let mut fold = Self {
            windows: Vec::new(),
            band: total(short) + 1,
            starts,
        };
        for (job, window) in windows.iter().enumerate() {
            let rank = long.iter().position(|&other| other == job);
            fold.windows.push(Window {
                duration: rank.map_or(window.duration, |rank| fold.band << rank),
                safe: fold.first_at(window.safe + 1) - 1,
                lost: fold.first_at(window.lost),
            });
        }
        Some(fold)
    }

    pub fn bands(&self) -> i64 {
        self.starts.len() as i64
    }

    /// Returns the earliest real time that this compressed time, or any later one, can stand for. Gains therefore
    /// never rise with compressed time, and are never underestimated.
    pub fn earliest(&self, folded: i64) -> i64 {
        let band = (folded / self.band).min(self.bands() - 1);
        let own = self.starts[band as usize] + folded - band * self.band;
        self.starts
            .get(band as usize + 1)
            .map_or(own, |&next| own.min(next))
    }

    /// Returns the first compressed time that is not before `real`, or else the end of the last band.
    fn first_at(&self, real: i64) -> i64 {
        let in_band =
            |(band, &start): (i64, &i64)| band * self.band + (real - start).clamp(0, self.band);
        let mut candidates = (0..).zip(&self.starts).map(in_band);
        candidates
            .find(|&folded| self.earliest(folded) >= real)
            .unwrap_or(self.bands() * self.band)
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::testing::random;

    #[test]
    fn no_set_of_jobs_ends_later_than_it_really_does() {
        for seed in 0..300 {
            let mut random = random(seed);
            let long = 1 + seed as usize % 3;
            let window = |job: usize| {
                let duration = if job < long {
                    100 + 7 * random.random_range(0..30)
                } else {
                    random.random_range(1..9)
                };
                let safe = random.random_range(0..500);
                Window {
                    duration,
                    safe,
                    lost: safe + random.random_range(1..200),
                }
            };
            let windows: Vec<Window> = (0..7).map(window).collect();
            let fold = Fold::new(&windows).unwrap();

            for set in 0..1 << windows.len() {
                let end = |windows: &[Window]| -> i64 {
                    (0..7)
                        .filter(|job| set >> job & 1 == 1)
                        .map(|job| windows[job].duration)
                        .sum()
                };
                let real = end(&windows);
                let folded = end(&fold.windows);
                assert!(
                    fold.earliest(folded) <= real
                        && fold.earliest(folded) <= fold.earliest(folded + 1)
                );
                assert!(long > 1 || fold.earliest(folded) == real);

                for (window, in_fold) in windows.iter().zip(&fold.windows) {
                    assert_eq!(
                        folded <= in_fold.safe,
                        fold.earliest(folded) <= window.safe,
                        "seed {seed}"
                    );
                    assert_eq!(
                        folded >= in_fold.lost,
                        fold.earliest(folded) >= window.lost,
                        "seed {seed}"
                    );
                }
            }
        }
    }
}
