//! The best allowed move that a scan has met.

use crate::solvers::sequence::tabu::{Move, TabuList};

/// Ordered as the paper chooses: by the change of cost, then k, then l.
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
    /// Moves that change the cost by more than this cannot win.
    pub limit: i64,
    /// Whether any move was within the limit, allowed or not.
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

    /// Keeps the swap if it is allowed and better than the best so far, and says whether it did.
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
