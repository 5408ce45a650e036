//! One pass of dynasearch: a dynamic programme that finds the best set of non-overlapping moves.

use crate::simd::F64_LANES;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum MoveKind {
    Swap,
    /// Moves the first job of a range of positions to the range's end.
    Postpone,
    /// Moves the last job of a range of positions to the range's front.
    Advance,
}

/// The best set of moves found so far that ends at a given position.
#[derive(Clone, Copy)]
pub(super) struct BestEnding {
    /// The first position and the kind of the set's last move, or `None` if no move ends here.
    pub last: Option<(usize, MoveKind)>,
    /// The total change in cost of the set of moves.
    pub change: f64,
}

impl BestEnding {
    /// Replaces the best set of moves if the offered one has a lower change in cost.
    #[inline(always)]
    pub fn offer(&mut self, from: usize, kind: MoveKind, change: f64) {
        if change < self.change {
            self.last = Some((from, kind));
            self.change = change;
        }
    }
}

/// The table of the dynamic programme that chooses the best set of moves.
#[derive(Default)]
pub(super) struct MoveSets {
    /// For each position, the best change in cost from moves before it. Unknown entries and padding are infinite.
    pub changes: Vec<f64>,
    lasts: Vec<Option<(usize, MoveKind)>>,
}

impl MoveSets {
    pub fn reset(&mut self, n: usize) {
        self.changes.clear();
        self.changes.resize(n + F64_LANES, f64::INFINITY);
        self.lasts.clear();
    }

    /// Stores the result for the next position. Until then its entry is infinite, so vector lanes cannot use it.
    #[inline(always)]
    pub fn record(&mut self, before: f64, ending: BestEnding) {
        self.changes[self.lasts.len()] = before;
        self.lasts.push(ending.last);
    }

    pub fn apply(&self, order: &mut [usize]) {
        let mut end = order.len();
        while end > 0 {
            let Some((from, kind)) = self.lasts[end - 1] else {
                end -= 1;
                continue;
            };
            match kind {
                MoveKind::Swap => order.swap(from, end - 1),
                MoveKind::Postpone => order[from..end].rotate_left(1),
                MoveKind::Advance => order[from..end].rotate_right(1),
            }
            end = from;
        }
    }
}

pub(super) trait Pass {
    /// Makes `order` the current sequence, and returns its cost.
    fn place(&mut self, order: &[usize]) -> f64;
    /// Applies the best set of moves that each gain over `least_gain` and span at most `reach` positions. Returns
    /// false if there is none.
    fn improve(&mut self, order: &mut [usize], least_gain: f64, reach: usize) -> bool;
    /// Returns the work done so far, in units of about a nanosecond.
    fn work(&self) -> u64;
}
