//! A grid of completion times small enough for a dynamic programme, with what each job gains by ending in each cell.

use crate::simd::MAX_LANES;
use crate::uncertainty::Erlang;

const MAX_WINDOW_CELLS: i64 = 8_000_000;

pub(super) struct Lattice {
    pub jobs: Vec<LatticeJob>,
    /// No job gains anything after this cell.
    pub horizon: usize,
    /// Whether no duration had to be rounded.
    pub is_exact: bool,
}

pub(super) struct LatticeJob {
    /// The duration in cells. Zero for a job shorter than a cell.
    pub length: usize,
    /// The gain is constant up to this cell.
    pub safe: usize,
    /// The first cell with no gain.
    pub lost: usize,
    /// From cell `safe` − [`MAX_LANES`] to `lost` + [`MAX_LANES`], so that a whole vector can be read at any cell.
    pub gains: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rounding {
    /// No completion is later on the grid than in fact, which keeps a bound valid.
    Down,
    Nearest,
}

impl LatticeJob {
    /// Where `gains` holds the cells from `end` on.
    #[inline(always)]
    pub fn offset(&self, end: usize) -> usize {
        (end.min(self.lost) + MAX_LANES).saturating_sub(self.safe)
    }

    #[inline(always)]
    pub fn gain(&self, end: usize) -> f64 {
        self.gains[self.offset(end)]
    }
}

impl Lattice {
    /// `gain(job, step)` must be constant outside the job's uncertain window, and zero after it.
    pub fn new(model: &Erlang, rounding: Rounding, gain: impl Fn(usize, i64) -> f64) -> Self {
        let n = model.jobs().len() as i64;
        let last = model.jobs().iter().map(|job| job.lost).max().unwrap_or(1);
        let windows = model
            .jobs()
            .iter()
            .fold(0i64, |sum, job| sum.saturating_add(job.lost - job.safe));
        let cells = (64 * n).max(12_000).min(200_000_000 / n);
        let unit = (last / cells).max(windows / MAX_WINDOW_CELLS) + 1;
        let jobs = model.jobs().iter().enumerate().map(|(index, job)| {
            let (length, rest) = match rounding {
                // A job's own remainder is known, whatever runs before it.
                Rounding::Down => (job.steps / unit, job.steps % unit),
                Rounding::Nearest => ((job.steps + unit / 2) / unit, 0),
            };
            let safe = (job.safe - rest).max(0) / unit;
            let cells = safe..(job.lost + unit - 1) / unit;
            let mut gains: Vec<f64> = cells.map(|cell| gain(index, cell * unit + rest)).collect();
            gains.truncate(
                gains
                    .iter()
                    .rposition(|&gain| gain != 0.0)
                    .map_or(0, |last| last + 1),
            );
            let safe = if gains.is_empty() { 0 } else { safe as usize };
            let (lost, first) = (safe + gains.len(), gains.first().copied().unwrap_or(0.0));
            let gains = [&[first; MAX_LANES], &gains[..], &[0.0; MAX_LANES]].concat();
            LatticeJob {
                length: length as usize,
                safe,
                lost,
                gains,
            }
        });
        let jobs: Vec<_> = jobs.collect();
        Self {
            horizon: jobs.iter().map(|job| job.lost).max().unwrap_or(0),
            jobs,
            is_exact: unit == 1,
        }
    }
}
