//! Local search by insertion moves, on the exact risk-adjusted cost.

use std::ops::RangeInclusive;

use crate::model::{Halt, Stop};
use crate::solvers::late_weight::blended_cost::{BlendedCost, Change, RiskShare};
use crate::solvers::sequence::incumbent::{Incumbent, relocate};

/// The work budget for each pair of jobs, in the units of [`BlendedCost::work`].
const WORK: f64 = 4e3;
/// The range of instance sizes over which the budget grows, from 0.04 s to 4 s.
const BUDGETED_JOBS: RangeInclusive<usize> = 100..=1000;
/// The work that is counted for computing the lower bound of one insertion.
const BOUND_WORK: u64 = 10;
/// The smallest improvement for which a move is made, in units of the mean job weight.
const TOLERANCE: f64 = 1e-6;

struct Insertion {
    to: usize,
    value: f64,
}

struct Polish<'a, 'model> {
    cost: &'a mut BlendedCost<'model>,
    /// Each position's term in the lower bound on a move's change in cost.
    shares: Vec<RiskShare>,
    /// The list 0, 1, …, n − 1, from which a move borrows its range of positions.
    positions: Vec<usize>,
    stop: &'a Stop,
}

pub(super) fn descend(
    cost: &mut BlendedCost<'_>,
    incumbent: &mut Incumbent,
    effort: f64,
    stop: &Stop,
) -> Result<(), Halt> {
    let mut order = incumbent.order().to_vec();
    let n = order.len();
    let pairs = n.clamp(*BUDGETED_JOBS.start(), *BUDGETED_JOBS.end()).pow(2);
    let budget = cost.work() + (WORK * effort * pairs as f64) as u64;
    let mut polish = Polish {
        cost,
        shares: Vec::new(),
        positions: (0..n).collect(),
        stop,
    };

    let mut from = 0;
    let mut settled = 0;
    let mut work_on_bounds = 0;
    while settled < n && polish.cost.work() + work_on_bounds < budget {
        if settled == 0 {
            polish.place(&order)?;
        }
        stop.check()?;
        settled += 1;
        work_on_bounds += BOUND_WORK * n as u64;

        if let Some(Insertion { to, value }) = polish.best_place(from)? {
            relocate(&mut order, from, to);
            incumbent.offer(&order, value);
            settled = 0;
        }
        from = (from + 1) % n;
    }
    Ok(())
}

impl Polish<'_, '_> {
    fn place(&mut self, order: &[usize]) -> Result<(), Halt> {
        self.cost.place(order, self.stop)?;
        self.shares.clear();
        self.shares
            .extend((0..order.len()).map(|position| self.cost.share(position)));
        Ok(())
    }

    /// Returns the best insertion of the job at `from`, or `None` if none improves the cost.
    fn best_place(&mut self, from: usize) -> Result<Option<Insertion>, Halt> {
        let n = self.shares.len();
        let mean_weight = self.cost.model.total_weight() / n as f64;
        let least_gain = TOLERANCE * self.cost.model.capped_weight(mean_weight);
        let mut limit = self.cost.value() - least_gain;

        let later = self.best_among(from, from + 1..n, &mut limit)?;
        let earlier = self.best_among(from, (0..from).rev(), &mut limit)?;
        Ok(earlier.or(later))
    }

    /// Returns the best insertion among `targets` that costs less than `limit`, and lowers `limit` to match. The
    /// targets must lead away from `from` one position at a time.
    fn best_among(
        &mut self,
        from: usize,
        targets: impl Iterator<Item = usize>,
        limit: &mut f64,
    ) -> Result<Option<Insertion>, Halt> {
        let model = self.cost.model;
        let now = self.cost.value();
        let job = self.cost.placed[from].job;
        let steps = model.jobs()[job].steps;

        let mut best = None;
        let mut of_others = 0.0;
        for to in targets {
            let is_later = to > from;
            let other = self.cost.placed[to];
            let shift = if is_later { -steps } else { steps };
            let other_end = other.end + shift;
            let end = if is_later {
                other.end
            } else {
                other_end - model.jobs()[other.job].steps
            };

            of_others += self.shares[to].at(model.late(other.job, other_end));
            if now + of_others + self.shares[from].at(model.late(job, end)) >= *limit {
                continue;
            }

            let first = from.min(to);
            let last = from.max(to);
            let change = Change {
                first,
                first_end: if is_later { end } else { other_end },
                last,
                last_end: if is_later { other_end } else { end },
                shifted: &self.positions[first + 1..last],
                shift,
            };
            if let Some(value) = self.cost.value_after(&change, *limit, self.stop)? {
                best = Some(Insertion { to, value });
                *limit = value - self.cost.tolerance();
            }
        }
        Ok(best)
    }
}
