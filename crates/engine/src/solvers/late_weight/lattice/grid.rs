//! Discretises time into cells, and tabulates each job's gain in them.

use super::fold::Fold;
use super::window::Window;
use crate::simd::MAX_LANES;

/// The number of grid cells for each job. The minimum below is enough for the standard instances to be exact.
const CELLS_PER_JOB: i64 = 64;
const MIN_CELLS: i64 = 12_000;
/// The maximum number of (job, cell) pairs, which keeps one pass over them under a fifth of a second.
const MAX_JOB_CELLS: i64 = 200_000_000;
/// The maximum number of stored gains over all jobs, which take 64 MB.
const MAX_WINDOW_CELLS: i64 = 8_000_000;

pub struct Lattice {
    pub jobs: Vec<LatticeJob>,
    /// The last cell in which any job has a gain.
    pub horizon: usize,
    /// Whether the grid represents every duration without rounding.
    pub is_exact: bool,
}

pub struct LatticeJob {
    /// The duration in cells. Zero for a job shorter than a cell.
    pub length: usize,
    /// The last cell up to which the job's gain stays at its maximum.
    pub safe: usize,
    /// The first cell in which the job has no gain.
    pub lost: usize,
    /// The job's gain in each cell from `safe` to `lost`, padded by [`MAX_LANES`] on both sides for vector loads.
    pub gains: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Rounding {
    /// Rounds durations down, so that no job finishes later on the grid than in reality and bounds stay valid.
    Down,
    Nearest,
}

impl Lattice {
    /// Builds the grid. `gain` returns a job's gain at a completion time, in the windows' time unit.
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

/// Returns the length of a cell, for a grid with `times` times the usual number of cells.
fn unit(windows: &[Window], times: i64) -> i64 {
    let n = windows.len() as i64;
    let last = windows.iter().map(|window| window.lost).max().unwrap_or(1);
    let widths = windows.iter().map(|window| window.lost - window.safe);
    let total_width = widths.fold(0, i64::saturating_add);

    let cells = (times * (CELLS_PER_JOB * n).max(MIN_CELLS)).min(MAX_JOB_CELLS / n);
    (last / cells).max(total_width / MAX_WINDOW_CELLS) + 1
}

impl LatticeJob {
    /// Rounds a job to a grid whose cells are `unit` long, and tabulates its gains.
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

    /// Returns the index in `gains` of the cell `end`.
    #[inline(always)]
    pub fn offset(&self, end: usize) -> usize {
        (end.min(self.lost) + MAX_LANES).saturating_sub(self.safe)
    }

    #[inline(always)]
    pub fn gain(&self, end: usize) -> f64 {
        self.gains[self.offset(end)]
    }
}
