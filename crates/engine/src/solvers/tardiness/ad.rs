//! AD: the tabu search of Bożejko, Rajba and Wodecki, applied to the nominal weighted tardiness.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::curves::Curves;
use super::timetable::{Doubles, TardyColumns, advancing, postponing, shifting};
use crate::model::{DueCost, Halt, Sequence, SingleMachine, Stop};
use crate::simd::set_bits;
use crate::solvers::sequence::tabu::{Move, Neighbourhood, TabuList, TabuSettings, search};
use crate::solvers::solution::SequenceSolution;

pub fn solve(
    instance: &SingleMachine,
    start: &Sequence,
    settings: &TabuSettings,
    level: Level,
    stop: &Stop,
) -> Result<SequenceSolution, Halt> {
    let curves = Curves::nominal(instance);
    let mut table = TardyColumns::new(&curves, start.order());
    let swaps = TardinessSwaps {
        value: table.update(level, 0..0),
        table,
        level,
    };

    let in_units = |cost| DueCost::Tardiness.in_units(instance, curves.in_ticks(cost));
    Ok(search(swaps, settings, 0.0, stop)?.map_trace(in_units))
}

/// The tabu search's neighbourhood: all swaps of a late job with any other job.
struct TardinessSwaps<'a> {
    table: TardyColumns<'a>,
    value: f64,
    level: Level,
}

/// The best non-tabu swap that a scan has found so far.
struct BestTardySwap<'a> {
    tabu: &'a TabuList,
    best: Option<Move>,
    /// The change in cost of the best swap.
    change: f64,
}

impl TardinessSwaps<'_> {
    #[inline(always)]
    fn choose<S: Simd>(&self, simd: S, tabu: &TabuList) -> Option<Move> {
        let table = &self.table;
        let first_late = (0..table.n()).find(|&position| table.is_late(position))?;
        let mut choice = BestTardySwap {
            tabu,
            best: None,
            change: f64::INFINITY,
        };

        // Near a local optimum the best move is often between neighbours, so those set the bar.
        for j in first_late.max(1)..table.n() {
            if table.is_late(j - 1) || table.is_late(j) {
                self.offer(simd, j - 1, j, &mut choice);
            }
        }
        for j in first_late.max(2)..table.n() {
            let first = if table.is_late(j) { 0 } else { first_late };
            self.offer_row(simd, first, j, &mut choice);
        }
        choice.best
    }

    /// Offers `choice` the swaps of position `j` with each earlier, non-adjacent position from `first` on.
    #[inline(always)]
    fn offer_row<S: Simd>(&self, simd: S, first: usize, j: usize, choice: &mut BestTardySwap<'_>) {
        let table = &self.table;
        let later = table.later(simd, j);

        for (block, earlier) in table.earlier(simd, first..(j - 1).max(first)).enumerate() {
            let bound = postponing::<S>(&earlier, &later)
                + advancing::<S>(&earlier, &later)
                + shifting::<S>(&earlier, &later);

            for lane in set_bits(bound.simd_le(choice.change).to_bitmask()) {
                let i = first + block * <Doubles<S>>::LEN + lane;
                if i + 1 < j && (table.is_late(i) || table.is_late(j)) {
                    self.offer(simd, i, j, choice);
                }
            }
        }
    }

    /// Evaluates the swap of positions `i` and `j`, and offers it to `choice` as a move of either job.
    #[inline(always)]
    fn offer<S: Simd>(&self, simd: S, i: usize, j: usize, choice: &mut BestTardySwap<'_>) {
        let change = self.table.swap_change(simd, i, j);
        if change <= choice.change {
            self.offer_move(i, j, change, choice);
            self.offer_move(j, i, change, choice);
        }
    }

    fn offer_move(&self, k: usize, l: usize, change: f64, choice: &mut BestTardySwap<'_>) {
        let value = self.value + change;
        let is_better =
            change < choice.change || choice.best.is_none_or(|best| (k, l) < (best.k, best.l));

        if is_better && self.table.is_late(k) && !choice.tabu.forbids(self.table.order[k], l, value)
        {
            choice.best = Some(Move { k, l, value });
            choice.change = change;
        }
    }
}

impl Neighbourhood for TardinessSwaps<'_> {
    fn order(&self) -> &[usize] {
        &self.table.order
    }

    fn value(&self) -> f64 {
        self.value
    }

    fn tolerance(&self) -> f64 {
        0.0
    }

    fn best_move(&mut self, tabu: &TabuList, _: &Stop) -> Result<Option<Move>, Halt> {
        Ok(dispatch!(self.level, simd => self.choose(simd, tabu)))
    }

    fn apply(&mut self, Move { k, l, .. }: Move, _: &Stop) -> Result<(), Halt> {
        self.table.order.swap(k, l);
        self.value = self.table.update(self.level, k.min(l)..k.max(l) + 1);
        Ok(())
    }
}
