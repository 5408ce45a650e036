//! Local search by insertion moves, on a sum of per-job penalties.

use super::penalty::Penalty;
use crate::model::{Halt, Stop};
use crate::solvers::sequence::incumbent::relocate;

/// The work of computing a probability of being late, relative to looking it up in a table.
const COMPUTED_CHANCE_WORK: u64 = 2;

#[derive(Clone, Copy, Default)]
struct PlacedPenalty {
    end: i64,
    penalty: f64,
}

/// The best insertion of one job so far.
struct BestInsertion {
    to: Option<usize>,
    change: f64,
}

impl BestInsertion {
    #[inline(always)]
    fn offer(&mut self, to: usize, change: f64) {
        if change < self.change {
            *self = Self {
                to: Some(to),
                change,
            };
        }
    }
}

pub(super) struct Descent<'a> {
    penalty: Penalty<'a>,
    /// The completion time and penalty of the job at each position.
    positions: Vec<PlacedPenalty>,
    /// The smallest improvement for which a move is made.
    pub tolerance: f64,
    /// The work done so far, in penalty look-ups.
    pub work: u64,
}

impl<'a> Descent<'a> {
    pub fn new(penalty: Penalty<'a>, tolerance: f64) -> Self {
        let positions = vec![PlacedPenalty::default(); penalty.model.jobs().len()];
        Self {
            penalty,
            positions,
            tolerance,
            work: 0,
        }
    }

    /// Makes improving insertions until none is left or the budget is spent, and returns the total penalty.
    pub fn run(&mut self, order: &mut [usize], budget: u64, stop: &Stop) -> Result<f64, Halt> {
        let n = order.len();
        self.place(order, 0, n - 1);

        let mut from = 0;
        let mut settled = 0;
        while settled < n && self.work < budget {
            stop.check()?;
            settled += 1;
            if let Some(to) = self.best_place(order, from) {
                relocate(order, from, to);
                self.place(order, from.min(to), from.max(to));
                settled = 0;
            }
            from = (from + 1) % n;
        }
        Ok(self.positions.iter().map(|placed| placed.penalty).sum())
    }

    fn place(&mut self, order: &[usize], first: usize, last: usize) {
        let mut end = first
            .checked_sub(1)
            .map_or(0, |before| self.positions[before].end);
        for (placed, &job) in self.positions[first..=last]
            .iter_mut()
            .zip(&order[first..=last])
        {
            end += self.penalty.model.jobs()[job].steps;
            *placed = PlacedPenalty {
                end,
                penalty: self.penalty.of(job, end),
            };
        }
    }

    /// Returns the best position for the job at `from`, or `None` if no move improves.
    fn best_place(&mut self, order: &[usize], from: usize) -> Option<usize> {
        let mut best = BestInsertion {
            to: None,
            change: -self.tolerance,
        };
        self.try_later(order, from, &mut best);
        let earliest_tried = self.try_earlier(order, from, &mut best);

        let per_position = if self.penalty.model.is_tabulated() {
            1
        } else {
            COMPUTED_CHANCE_WORK
        };
        self.work += (order.len() - earliest_tried) as u64 * per_position;
        best.to
    }

    fn try_later(&self, order: &[usize], from: usize, best: &mut BestInsertion) {
        let penalty = self.penalty;
        let jobs = penalty.model.jobs();
        let job = order[from];
        let steps = jobs[job].steps;
        let now = self.positions[from].penalty;

        let mut of_others = 0.0;
        for (to, (&other, placed)) in order.iter().zip(&self.positions).enumerate().skip(from + 1) {
            let is_affected =
                placed.end > jobs[other].safe && placed.end - steps < jobs[other].lost;
            if is_affected {
                of_others += penalty.of(other, placed.end - steps) - placed.penalty;
            } else if placed.end > jobs[job].safe && of_others >= best.change + now {
                continue;
            }
            best.offer(to, of_others + penalty.of(job, placed.end) - now);
        }
    }

    /// Tries earlier positions until the delay to other jobs outweighs any gain. Returns the last position tried.
    fn try_earlier(&self, order: &[usize], from: usize, best: &mut BestInsertion) -> usize {
        let penalty = self.penalty;
        let jobs = penalty.model.jobs();
        let job = order[from];
        let steps = jobs[job].steps;
        let now = self.positions[from].penalty;

        let mut of_others = 0.0;
        let mut to = from;
        while to > 0 && of_others - now < best.change {
            to -= 1;
            let other = order[to];
            let placed = self.positions[to];
            of_others += penalty.of(other, placed.end + steps) - placed.penalty;

            let end = placed.end - jobs[other].steps + steps;
            best.offer(to, of_others + penalty.of(job, end) - now);
        }
        to
    }
}
