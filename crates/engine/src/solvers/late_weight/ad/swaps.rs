//! The swap neighbourhood of the tabu search AD, which evaluates only the swaps that could be the best.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::choice::{BestLateSwap, Swap};
use super::scoring::Scorer;
use super::timetable::LateColumns;
use crate::model::{Cost, DueCost, Halt, Sequence, SingleMachine, Stop};
use crate::simd::{Lane, lanes_within, set_bits};
use crate::solvers::sequence::tabu::{Move, Neighbourhood, TabuList, TabuSettings, search};
use crate::solvers::solution::SequenceSolution;

/// Runs the tabu search AD from `start`. It stops early at `floor`, a lower bound on the cost.
pub fn solve(
    instance: &SingleMachine,
    start: &Sequence,
    settings: &TabuSettings,
    floor: Cost,
    level: Level,
    stop: &Stop,
) -> Result<SequenceSolution, Halt> {
    let floor = floor.0 as f64;
    let largest = instance.total_duration().0.max(instance.total_weight().0);
    let solution = if largest < i32::ROOM {
        let swaps = LateSwaps::<i32>::new(instance, start, level);
        search(swaps, settings, floor, stop)?
    } else {
        let swaps = LateSwaps::<i64>::new(instance, start, level);
        search(swaps, settings, floor, stop)?
    };
    Ok(solution.map_trace(|cost| instance.in_units(Cost(cost as i64))))
}

struct LateSwaps<T> {
    level: Level,
    table: LateColumns<T>,
    cost: i64,
    /// The range of positions that the last move changed.
    moved: Range<usize>,
    /// Whether the sequence before the last move had no improving swap, tabu or not.
    was_local_optimum: bool,
}

impl<T: Lane> LateSwaps<T> {
    fn new(instance: &SingleMachine, start: &Sequence, level: Level) -> Self {
        Self {
            level,
            table: LateColumns::new(instance, start),
            cost: DueCost::Late.ticks(instance, start) as i64,
            moved: 0..instance.n(),
            was_local_optimum: false,
        }
    }

    #[inline(always)]
    fn choose<S: Simd, V: SimdInt<S, Element = T>>(
        &mut self,
        simd: S,
        tabu: &TabuList,
    ) -> Option<Move> {
        let moved_critical = self.table.classify::<S, V>(simd, &self.moved);
        let table = &self.table;
        let scorer = Scorer::<S, V, T>::new(simd, table);

        // A swap with neither end among the moved jobs scores as it did, unless one is critical.
        let changed = if self.was_local_optimum && !moved_critical {
            self.moved.clone()
        } else {
            0..table.n()
        };
        let mut improving = BestLateSwap::new(tabu, &table.order, self.cost, -1);
        improve_by_going_earlier(&scorer, table, &changed, &mut improving);
        improve_by_going_later(&scorer, table, &changed, &mut improving);
        self.was_local_optimum = !improving.has_met_any;
        if let Some(chosen) = improving.chosen() {
            return Some(chosen);
        }

        // Some move nearly always costs nothing, and assuming so spares scoring those that cost more.
        for limit in [0, T::ROOM] {
            let mut choice = BestLateSwap::new(tabu, &table.order, self.cost, limit);
            find_best_non_improving(&scorer, table, &mut choice);
            if let Some(chosen) = choice.chosen() {
                return Some(chosen);
            }
        }
        None
    }
}

/// Offers `choice` the improving swaps of a late job with an earlier job, where one of the two is in `changed`.
#[inline(always)]
fn improve_by_going_earlier<S: Simd, V: SimdInt<S, Element = T>, T: Lane>(
    scorer: &Scorer<'_, S, V, T>,
    table: &LateColumns<T>,
    changed: &Range<usize>,
    choice: &mut BestLateSwap<'_>,
) {
    for (index, block) in table.blocks.iter().enumerate().skip(changed.start / V::LEN) {
        let at = index * V::LEN;
        let moved = block.late & lanes_within(at, V::LEN, changed);
        let unmoved = block.late & !moved;

        for (rows, partners) in [(moved, 0..table.n()), (unmoved, changed.clone())] {
            if rows != 0 {
                improve_rows(scorer, table, at, rows, partners, choice);
            }
        }
    }
}

/// Offers `choice` the improving swaps of the late jobs in the lanes `rows` of the vector at `at`.
#[inline(always)]
fn improve_rows<S: Simd, V: SimdInt<S, Element = T>, T: Lane>(
    scorer: &Scorer<'_, S, V, T>,
    table: &LateColumns<T>,
    at: usize,
    mut rows: u64,
    partners: Range<usize>,
    choice: &mut BestLateSwap<'_>,
) {
    // Two late jobs are met only here. Their swap is also the move (l, k), which wins the tie.
    let found = |choice: &mut BestLateSwap<'_>, swap: Swap| {
        let mirrored = Swap {
            k: swap.l,
            l: swap.k,
            ..swap
        };
        if !(table.is_late(swap.l) && choice.offer(mirrored)) {
            choice.offer(swap);
        }
        false
    };

    let bounds = scorer.bounds(at, rows, &partners);
    loop {
        // The limit falls as better moves are found.
        rows &= bounds
            .least_change
            .simd_le(T::of(choice.limit))
            .to_bitmask();
        let Some(lane) = set_bits(rows).next() else {
            return;
        };
        rows &= rows - 1;

        let k = at + lane;
        scorer.scan::<true>(k, partners.start..bounds.partners_end.min(k), choice, found);
    }
}

/// Offers `choice` the improving swaps of a late job with a later job, where one of the two is in `changed`. Such a
/// swap improves only if it makes a job in between on time.
#[inline(always)]
fn improve_by_going_later<S: Simd, V: SimdInt<S, Element = T>, T: Lane>(
    scorer: &Scorer<'_, S, V, T>,
    table: &LateColumns<T>,
    changed: &Range<usize>,
    choice: &mut BestLateSwap<'_>,
) {
    if table.rescuable.is_empty() {
        return;
    }
    let found = |choice: &mut BestLateSwap<'_>, swap: Swap| {
        choice.offer(swap);
        false
    };

    // A late partner has been met from its own side.
    let on_time_end = (0..table.n())
        .rfind(|&l| !table.is_late(l))
        .map_or(0, |l| l + 1);
    for k in table.late(V::LEN) {
        let Some(saved) = table.side::<false>(k, V::LEN).rescuable.first() else {
            break;
        };
        let mut partners = saved.position() + 1..on_time_end;
        if !changed.contains(&k) {
            partners = partners.start.max(changed.start)..partners.end.min(changed.end);
        }
        if !partners.is_empty() {
            scorer.scan::<false>(k, partners, choice, found);
        }
    }
}

/// Finds the best non-tabu swap when none improves. It scans in tie-breaking order, so it can stop at the first
/// swap that leaves the cost unchanged.
#[inline(always)]
fn find_best_non_improving<S: Simd, V: SimdInt<S, Element = T>, T: Lane>(
    scorer: &Scorer<'_, S, V, T>,
    table: &LateColumns<T>,
    choice: &mut BestLateSwap<'_>,
) {
    for k in table.late(V::LEN) {
        if scorer.scan::<true>(k, 0..k, choice, offer_in_order)
            || scorer.scan::<false>(k, k + 1..table.n(), choice, offer_in_order)
        {
            return;
        }
    }
}

/// Offers a swap that comes last in tie-breaking order. Returns whether no later swap can beat the best.
#[inline(always)]
fn offer_in_order(choice: &mut BestLateSwap<'_>, swap: Swap) -> bool {
    if choice.offer(swap) {
        choice.limit = swap.change - 1;
    }
    choice.limit < 0
}

impl<T: Lane> Neighbourhood for LateSwaps<T> {
    fn order(&self) -> &[usize] {
        &self.table.order
    }

    fn value(&self) -> f64 {
        self.cost as f64
    }

    fn tolerance(&self) -> f64 {
        0.0
    }

    fn best_move(&mut self, tabu: &TabuList, _: &Stop) -> Result<Option<Move>, Halt> {
        Ok(dispatch!(self.level, simd => self.choose::<_, T::Vector<_>>(simd, tabu)))
    }

    fn apply(&mut self, chosen: Move, _: &Stop) -> Result<(), Halt> {
        self.moved = self.table.swap(chosen.k, chosen.l);
        self.cost = chosen.value as i64;
        Ok(())
    }
}
