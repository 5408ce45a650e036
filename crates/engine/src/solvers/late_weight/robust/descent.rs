//! Descent by insertions on a sum of penalties.

use super::penalty::Penalty;
use crate::model::{Halt, Stop};
use crate::solvers::sequence::incumbent::relocate;

/// A late chance that is computed counts as so many that are looked up.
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
    /// There is one for each position.
    positions: Vec<PlacedPenalty>,
    /// Gains below this are not worth another pass.
    pub tolerance: f64,
    /// The work so far, in look-ups of a penalty.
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

    /// Inserts jobs until none has a better place, and returns the total penalty.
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

    /// Where the job at `from` does best, if that is an improvement.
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

    /// Going earlier delays the others, so it stops once they lose more than this job can gain.
    /// Returns the position where it stopped.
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
