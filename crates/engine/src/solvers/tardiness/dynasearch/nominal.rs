//! A dynasearch pass for the nominal tardiness, vectorised over the earlier job of each move.
//!
//! Only a move whose later job is late can be needed: otherwise postponing the earlier job to just
//! before it does at least as well.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::pass::{BestEnding, MoveKind, MoveSets, Pass};
use crate::simd::{F64_LANES, set_bits};
use crate::solvers::tardiness::curves::{Curves, positive_part};
use crate::solvers::tardiness::timetable::{
    Doubles, TardyColumns, advancing, postponing, shifting,
};

/// The fixed work that a pass counts for each position, besides that of its pairs.
const WORK_PER_POSITION: u64 = 12;

pub(super) struct NominalPass<'a> {
    table: TardyColumns<'a>,
    sets: MoveSets,
    /// For each position, the change in cost of the later jobs seen so far if that position's job is removed.
    overtaking: Vec<f64>,
    level: Level,
    work: u64,
}

impl<'a> NominalPass<'a> {
    pub fn new(curves: &'a Curves, level: Level) -> Self {
        let order: Vec<usize> = (0..curves.n()).collect();
        Self {
            table: TardyColumns::new(curves, &order),
            sets: MoveSets::default(),
            overtaking: vec![0.0; curves.n() + F64_LANES],
            level,
            work: 0,
        }
    }

    /// Finds the best set of independent moves, and returns its change in cost.
    #[inline(always)]
    fn choose<S: Simd>(&mut self, simd: S, least_gain: f64, reach: usize) -> f64 {
        let n = self.table.n();
        self.sets.reset(n);
        self.work += WORK_PER_POSITION * n as u64;

        let mut change = 0.0;
        let mut last_late = 0;
        for j in 0..n {
            let mut ending = BestEnding {
                last: None,
                change: change - least_gain,
            };
            if self.table.cost[j] > 0.0 {
                let first = j.saturating_sub(reach);
                self.overtaking[last_late..j].fill(0.0);
                last_late = j;

                self.offer_advances(first, j, &mut ending);
                self.offer_postponements_and_swaps(simd, first, j, &mut ending);
                self.work += (j - first) as u64;
            }

            self.sets.record(change, ending);
            if ending.last.is_some() {
                change = ending.change;
            }
        }
        change
    }

    #[inline(always)]
    fn offer_advances(&self, first: usize, j: usize, ending: &mut BestEnding) {
        let table = &self.table;
        let mut delays = -table.cost[j];

        for i in (first..j).rev() {
            delays += table.weight[i] * positive_part(table.lateness[i] + table.duration[j])
                - table.cost[i];
            // Both terms only rise as i falls.
            let least = self.sets.changes[i] + delays;
            if least >= ending.change {
                break;
            }
            ending.offer(
                i,
                MoveKind::Advance,
                least + table.cost_from(j, table.start[i]),
            );
        }
    }

    #[inline(always)]
    fn offer_postponements_and_swaps<S: Simd>(
        &mut self,
        simd: S,
        first: usize,
        j: usize,
        ending: &mut BestEnding,
    ) {
        let lanes = <Doubles<S>>::LEN;
        let table = &self.table;
        let changes = &self.sets.changes;
        let later = table.later(simd, j);

        let columns = table
            .earlier(simd, first..j)
            .zip(changes[first..].chunks_exact(lanes))
            .zip(self.overtaking[first..].chunks_exact_mut(lanes));
        for (block, ((earlier, before), overtaking)) in columns.enumerate() {
            let moved = <Doubles<S>>::from_slice(simd, before) + postponing::<S>(&earlier, &later);
            let between = <Doubles<S>>::from_slice(simd, overtaking);
            let last = later.weight * (later.lateness - earlier.duration).max(0.0) - later.cost;
            (between + last).store_slice(overtaking);

            let postponed = moved + (between + last);
            // A swap advances the jobs between by less than taking i out does.
            let swap_bound = moved
                + advancing::<S>(&earlier, &later)
                + shifting::<S>(&earlier, &later).max(between);

            let promising = postponed.min(swap_bound).simd_lt(ending.change);
            for lane in set_bits(promising.to_bitmask()) {
                let i = first + block * lanes + lane;
                ending.offer(i, MoveKind::Postpone, postponed[lane]);
                if swap_bound[lane] < ending.change {
                    self.work += (j - i) as u64;
                    ending.offer(
                        i,
                        MoveKind::Swap,
                        changes[i] + table.swap_change(simd, i, j),
                    );
                }
            }
        }
    }
}

impl Pass for NominalPass<'_> {
    fn place(&mut self, order: &[usize]) -> f64 {
        let differs = |position: &usize| order[*position] != self.table.order[*position];
        let first = (0..order.len()).find(differs).unwrap_or(0);
        let end = (0..order.len()).rfind(differs).map_or(0, |last| last + 1);

        self.table.order.copy_from_slice(order);
        self.table.update(self.level, first..end)
    }

    fn improve(&mut self, order: &mut [usize], least_gain: f64, reach: usize) -> bool {
        let change = dispatch!(self.level, simd => self.choose(simd, least_gain, reach));
        self.sets.apply(order);
        change < 0.0
    }

    fn work(&self) -> u64 {
        self.work
    }
}
