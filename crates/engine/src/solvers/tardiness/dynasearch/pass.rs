//! One pass of dynasearch: the moves that it chooses among, and the best set of them.

use crate::simd::F64_LANES;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum MoveKind {
    Swap,
    /// The first job of the stretch goes to its end.
    Postpone,
    /// The last job of the stretch goes to its front.
    Advance,
}

/// The best way to end a set of moves at some position.
#[derive(Clone, Copy)]
pub(super) struct BestEnding {
    /// The last move, from this position on.
    pub last: Option<(usize, MoveKind)>,
    /// What all the moves add to the cost.
    pub change: f64,
}

impl BestEnding {
    /// Takes a set of moves if it is better than this one.
    #[inline(always)]
    pub fn offer(&mut self, from: usize, kind: MoveKind, change: f64) {
        if change < self.change {
            self.last = Some((from, kind));
            self.change = change;
        }
    }
}

/// The dynamic programme's table.
#[derive(Default)]
pub(super) struct MoveSets {
    /// G, which is infinite where it is not known yet, and for a vector past the end.
    pub changes: Vec<f64>,
    lasts: Vec<Option<(usize, MoveKind)>>,
}

impl MoveSets {
    pub fn reset(&mut self, n: usize) {
        self.changes.clear();
        self.changes.resize(n + F64_LANES, f64::INFINITY);
        self.lasts.clear();
    }

    /// G(j) stays unknown until [`Self::record`], so that no lane takes j as its earlier job.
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
    /// Makes the best set of moves on the current sequence, each of which gains over `least_gain`
    /// and spans at most `reach` positions. False if there is none.
    fn improve(&mut self, order: &mut [usize], least_gain: f64, reach: usize) -> bool;
    /// So far, in units of about a nanosecond.
    fn work(&self) -> u64;
}
