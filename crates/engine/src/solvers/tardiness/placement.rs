//! Evaluates swaps in a sequence with convex job costs, using an O(1) lower bound to reject most of them.

use super::curves::Curves;

/// The interval over which slopes are measured, as a fraction of the mean duration. It avoids rounding error.
const SLOPE_SPAN: f64 = 1.0 / 64.0;

/// A job in the current sequence, with its completion time and cost.
#[derive(Clone, Copy)]
pub(super) struct PositionedJob {
    pub job: usize,
    pub steps: i64,
    pub end: i64,
    pub cost: f64,
    /// A lower bound on the cost added for each time step by which all earlier jobs are delayed.
    least_rise: f64,
    /// An upper bound on the cost saved for each time step by which all earlier jobs are advanced.
    most_fall: f64,
}

pub(super) struct Placement<'a> {
    pub curves: &'a Curves,
    pub positions: Vec<PositionedJob>,
}

impl<'a> Placement<'a> {
    pub fn new(curves: &'a Curves) -> Self {
        Self {
            curves,
            positions: Vec::new(),
        }
    }

    /// Makes `order` the current sequence, and returns its total cost.
    pub fn place(&mut self, order: &[usize]) -> f64 {
        let curves = self.curves;
        let span = (SLOPE_SPAN * curves.horizon as f64 / curves.n() as f64).max(1.0) as i64;

        let mut end = 0;
        let mut least_rise = 0.0;
        let mut most_fall = 0.0;
        self.positions.clear();
        for &job in order {
            let steps = curves.jobs[job].steps;
            end += steps;
            let cost = curves.cost(job, end);
            self.positions.push(PositionedJob {
                job,
                steps,
                end,
                cost,
                least_rise,
                most_fall,
            });

            least_rise += (cost - curves.cost(job, end - span)) / span as f64;
            most_fall += (curves.cost(job, end + span) - cost) / span as f64;
        }
        self.positions.iter().map(|placed| placed.cost).sum()
    }

    /// Returns the change in the cost of the job at `position` if it finishes at `end` instead.
    #[inline(always)]
    pub fn change(&self, position: usize, end: i64) -> f64 {
        let placed = &self.positions[position];
        self.curves.cost(placed.job, end) - placed.cost
    }

    /// Returns the change in cost from swapping the positions `i` < `j`, or `None` if it is not below `limit`.
    #[inline(always)]
    pub fn swap_change_below(&self, i: usize, j: usize, limit: f64) -> Option<f64> {
        let earlier = &self.positions[i];
        let later = &self.positions[j];
        let shift = later.steps - earlier.steps;
        let ends = self.change(i, later.end) + self.change(j, earlier.end + shift);

        // The least that the jobs from `from` up to j add, by convexity.
        let least = |from: usize| {
            let first = &self.positions[from];
            let slope = if shift > 0 {
                later.least_rise - first.least_rise
            } else {
                later.most_fall - first.most_fall
            };
            slope * shift as f64
        };

        let mut change = ends;
        for between in i + 1..j {
            if change + least(between) >= limit {
                return None;
            }
            change += self.change(between, self.positions[between].end + shift);
        }
        (change < limit).then_some(change)
    }
}
