//! A dynasearch pass for any convex job costs, which examines one pair of positions at a time.

use super::pass::{BestEnding, MoveKind, MoveSets, Pass};
use crate::solvers::tardiness::curves::Curves;
use crate::solvers::tardiness::placement::Placement;

/// The work counted for one pair of positions, in cost look-ups.
const WORK_PER_PAIR: u64 = 12;

pub(super) struct ConvexPass<'a> {
    placement: Placement<'a>,
    sets: MoveSets,
    /// For each position, the change in cost of the later jobs seen so far if that position's job is removed.
    overtaking: Vec<f64>,
    pairs: u64,
}

impl<'a> ConvexPass<'a> {
    pub fn new(curves: &'a Curves) -> Self {
        Self {
            placement: Placement::new(curves),
            sets: MoveSets::default(),
            overtaking: vec![0.0; curves.n()],
            pairs: 0,
        }
    }

    fn offer_moves(&mut self, first: usize, j: usize, ending: &mut BestEnding) {
        let placement = &self.placement;
        let later = placement.positions[j];
        let mut delays = 0.0;

        for i in (first..j).rev() {
            let earlier = placement.positions[i];
            let before = self.sets.changes[i];

            self.overtaking[i] += placement.change(j, later.end - earlier.steps);
            let postponed = self.overtaking[i] + placement.change(i, later.end);
            ending.offer(i, MoveKind::Postpone, before + postponed);

            // The delays only grow as i falls.
            if delays < later.cost {
                delays += placement.change(i, earlier.end + later.steps);
                let own = placement.change(j, earlier.end - earlier.steps + later.steps);
                ending.offer(i, MoveKind::Advance, before + delays + own);
            }

            if let Some(swapped) = placement.swap_change_below(i, j, ending.change - before) {
                ending.offer(i, MoveKind::Swap, before + swapped);
            }
        }
    }
}

impl Pass for ConvexPass<'_> {
    fn place(&mut self, order: &[usize]) -> f64 {
        self.placement.place(order)
    }

    fn improve(&mut self, order: &mut [usize], least_gain: f64, reach: usize) -> bool {
        self.sets.reset(order.len());
        self.overtaking.fill(0.0);
        self.pairs += order.len() as u64;

        let mut change = 0.0;
        for j in 0..order.len() {
            let mut ending = BestEnding {
                last: None,
                change: change - least_gain,
            };
            // A job that costs nothing gains nothing by moving up.
            if self.placement.positions[j].cost > 0.0 {
                let first = j.saturating_sub(reach);
                self.offer_moves(first, j, &mut ending);
                self.pairs += (j - first) as u64;
            }

            self.sets.record(change, ending);
            if ending.last.is_some() {
                change = ending.change;
            }
        }

        self.sets.apply(order);
        change < 0.0
    }

    fn work(&self) -> u64 {
        self.pairs * WORK_PER_PAIR * self.placement.curves.work_per_cost()
    }
}
