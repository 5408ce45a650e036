//! Cutting time into cells.

use super::fold::Fold;
use super::window::Window;
use crate::simd::MAX_LANES;

/// The grid has so many cells for each job, and at least `MIN_CELLS`, which holds the paper's
/// instances exactly.
const CELLS_PER_JOB: i64 = 64;
const MIN_CELLS: i64 = 12_000;
/// A programme visits each (job, cell) pair, so this keeps a pass under a fifth of a second.
const MAX_JOB_CELLS: i64 = 200_000_000;
/// The gains that are stored, over all jobs: 64 MB.
const MAX_WINDOW_CELLS: i64 = 8_000_000;

pub struct Lattice {
    pub jobs: Vec<LatticeJob>,
    /// No job gains anything after this cell.
    pub horizon: usize,
    /// Whether no duration had to be rounded.
    pub is_exact: bool,
}

pub struct LatticeJob {
    /// The duration in cells. Zero for a job shorter than a cell.
    pub length: usize,
    /// The gain is constant up to this cell.
    pub safe: usize,
    /// The first cell with no gain.
    pub lost: usize,
    /// The gains run from cell `safe` − [`MAX_LANES`] to `lost` + [`MAX_LANES`], so that a whole
    /// vector can be read at any cell.
    pub gains: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Rounding {
    /// No completion is later on the grid than in fact, which keeps a bound valid.
    Down,
    Nearest,
}

impl Lattice {
    /// `gain` takes a job and its completion, in the windows' unit.
    pub fn new(windows: &[Window], rounding: Rounding, gain: impl Fn(usize, i64) -> f64) -> Self {
        let plain = unit(windows, 1);
        let folded = Fold::new(windows)
            .filter(|_| plain > 1)
            .map(|fold| (unit(&fold.windows, fold.bands()), fold));

        match folded {
            Some((unit, fold)) if unit < plain => {
                Self::with_unit(&fold.windows, unit, rounding, &|job, end| {
                    gain(job, fold.earliest(end))
                })
            }
            _ => Self::with_unit(windows, plain, rounding, &gain),
        }
    }

    fn with_unit(
        windows: &[Window],
        unit: i64,
        rounding: Rounding,
        gain: &dyn Fn(usize, i64) -> f64,
    ) -> Self {
        let on_grid =
            |(job, &window)| LatticeJob::new(window, unit, rounding, |end| gain(job, end));
        let jobs: Vec<LatticeJob> = windows.iter().enumerate().map(on_grid).collect();
        Self {
            horizon: jobs.iter().map(|job| job.lost).max().unwrap_or(0),
            jobs,
            is_exact: unit == 1,
        }
    }
}

/// The length of a cell, on a grid with so many times the usual number of them.
fn unit(windows: &[Window], times: i64) -> i64 {
    let n = windows.len() as i64;
    let last = windows.iter().map(|window| window.lost).max().unwrap_or(1);
    let widths = windows.iter().map(|window| window.lost - window.safe);
    let total_width = widths.fold(0, i64::saturating_add);

    let cells = (times * (CELLS_PER_JOB * n).max(MIN_CELLS)).min(MAX_JOB_CELLS / n);
    (last / cells).max(total_width / MAX_WINDOW_CELLS) + 1
}

impl LatticeJob {
    /// A cell is `unit` long.
    fn new(window: Window, unit: i64, rounding: Rounding, gain: impl Fn(i64) -> f64) -> Self {
        let length = match rounding {
            Rounding::Down => window.duration / unit,
            Rounding::Nearest => (window.duration + unit / 2) / unit,
        };
        // A job's own remainder is known, whatever runs before it.
        let remainder = if rounding == Rounding::Down {
            window.duration % unit
        } else {
            0
        };

        let safe = (window.safe - remainder).max(0) / unit;
        let cells = safe..(window.lost + unit - 1) / unit;
        let mut gains: Vec<f64> = cells.map(|cell| gain(cell * unit + remainder)).collect();
        while gains.last() == Some(&0.0) {
            gains.pop();
        }

        let safe = if gains.is_empty() { 0 } else { safe as usize };
        let first = gains.first().copied().unwrap_or(0.0);
        Self {
            length: length as usize,
            safe,
            lost: safe + gains.len(),
            gains: [&[first; MAX_LANES], &gains[..], &[0.0; MAX_LANES]].concat(),
        }
    }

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
