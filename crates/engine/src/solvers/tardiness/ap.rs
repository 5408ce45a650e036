//! AP: the tabu search of Bożejko, Rajba and Wodecki, applied to the expected weighted tardiness.

use super::curves::Curves;
use super::placement::Placement;
use crate::model::{Halt, Sequence, SingleMachine, Stop};
use crate::solvers::late_weight::ap::{ApSettings, Moves};
use crate::solvers::sequence::tabu::{Move, Neighbourhood, TabuList, search};
use crate::solvers::solution::SequenceSolution;
use crate::uncertainty::Erlang;

/// The absolute tolerance, in the user's units, within which two objective values count as equal.
const TIE: f64 = 1e-9;
/// The tolerance for ties as a fraction of the starting cost, which covers `f64` rounding error.
const ROUNDING: f64 = 2e-15;

pub fn solve(
    instance: &SingleMachine,
    settings: &ApSettings,
    stop: &Stop,
) -> Result<SequenceSolution, Halt> {
    let curves = Curves::expected(instance, Erlang::new(instance));
    let order = Sequence::natural(instance.n()).order().to_vec();
    let mut placement = Placement::new(&curves);
    let value = placement.place(&order);
    let swaps = ExpectedTardinessSwaps {
        placement,
        order,
        value,
        tolerance: (TIE / curves.in_units(1.0)).max(ROUNDING * value),
        moves: settings.moves,
    };

    let solution = search(swaps, &settings.search, 0.0, stop)?;
    Ok(solution.map_trace(|cost| curves.in_units(cost.max(0.0))))
}

struct ExpectedTardinessSwaps<'a> {
    placement: Placement<'a>,
    order: Vec<usize>,
    value: f64,
    tolerance: f64,
    moves: Moves,
}

impl ExpectedTardinessSwaps<'_> {
    fn may_move(&self, position: usize) -> bool {
        let placed = &self.placement.positions[position];
        let curves = self.placement.curves;
        self.moves == Moves::All || placed.end as f64 * curves.step > curves.jobs[placed.job].due
    }
}

impl Neighbourhood for ExpectedTardinessSwaps<'_> {
    fn order(&self) -> &[usize] {
        &self.order
    }

    fn value(&self) -> f64 {
        self.value
    }

    fn tolerance(&self) -> f64 {
        self.tolerance
    }

    fn best_move(&mut self, tabu: &TabuList, stop: &Stop) -> Result<Option<Move>, Halt> {
        let n = self.order.len();
        let mut best = None;
        let mut limit = f64::INFINITY;
        // The swaps that an earlier position would have chosen, had it been allowed to.
        let mut forbidden = Vec::new();

        for k in (0..n).filter(|&k| self.may_move(k)) {
            stop.check()?;
            for l in 0..n {
                // Any other swap with an earlier position has had its turn.
                if l == k || (l < k && self.may_move(l) && !forbidden.contains(&(l, k))) {
                    continue;
                }
                let Some(change) = self.placement.swap_change_below(k.min(l), k.max(l), limit)
                else {
                    continue;
                };

                let value = self.value + change;
                if tabu.forbids(self.order[k], l, value) {
                    forbidden.push((k, l));
                } else {
                    best = Some(Move { k, l, value });
                    limit = change - self.tolerance;
                }
            }
        }
        Ok(best)
    }

    fn apply(&mut self, chosen: Move, _: &Stop) -> Result<(), Halt> {
        self.order.swap(chosen.k, chosen.l);
        self.value = self.placement.place(&self.order);
        Ok(())
    }
}
