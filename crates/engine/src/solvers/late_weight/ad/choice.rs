//! Tracks the best non-tabu swap during a scan of the neighbourhood.

use crate::solvers::sequence::tabu::{Move, TabuList};

/// A swap of the jobs at positions `k` and `l`. Swaps are ordered by their change in cost, then `k`, then `l`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Swap {
    pub change: i64,
    pub k: usize,
    pub l: usize,
}

pub(super) struct BestLateSwap<'a> {
    tabu: &'a TabuList,
    order: &'a [usize],
    cost: i64,
    best: Option<Swap>,
    /// The largest change in cost that a swap can have and still be chosen.
    pub limit: i64,
    /// Whether any swap within the limit has been offered, tabu or not.
    pub has_met_any: bool,
}

impl<'a> BestLateSwap<'a> {
    #[inline(always)]
    pub fn new(tabu: &'a TabuList, order: &'a [usize], cost: i64, limit: i64) -> Self {
        Self {
            tabu,
            order,
            cost,
            best: None,
            limit,
            has_met_any: false,
        }
    }

    /// Keeps the swap if it is not tabu and beats the best so far. Returns whether it was kept.
    #[inline(always)]
    pub fn offer(&mut self, swap: Swap) -> bool {
        self.has_met_any = true;

        let value = (self.cost + swap.change) as f64;
        let wins = self.best.is_none_or(|best| swap < best)
            && !self.tabu.forbids(self.order[swap.k], swap.l, value);
        if wins {
            self.best = Some(swap);
            self.limit = swap.change;
        }
        wins
    }

    #[inline(always)]
    pub fn chosen(&self) -> Option<Move> {
        self.best.map(|Swap { change, k, l }| Move {
            k,
            l,
            value: (self.cost + change) as f64,
        })
    }
}
