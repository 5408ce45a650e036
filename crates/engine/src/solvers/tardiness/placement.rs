//! A sequence under any convex costs, with a bound on each swap that takes O(1).

use super::curves::Curves;

/// Slopes are taken over this share of the mean duration, which keeps them clear of rounding.
const SLOPE_SPAN: f64 = 1.0 / 64.0;

/// A job in its position.
#[derive(Clone, Copy)]
pub(super) struct PositionedJob {
    pub job: usize,
    pub steps: i64,
    pub end: i64,
    pub cost: f64,
    /// The least that each step of delay adds to the cost of the earlier jobs.
    least_rise: f64,
    /// The most that each step of advance saves the earlier jobs.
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

    /// Returns the total cost.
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

    /// What the job at `position` adds by ending at `end`.
    #[inline(always)]
    pub fn change(&self, position: usize, end: i64) -> f64 {
        let placed = &self.positions[position];
        self.curves.cost(placed.job, end) - placed.cost
    }

    /// What swapping positions i < j adds to the cost, or `None` if that is not below `limit`.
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
