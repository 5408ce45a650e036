//! The paper's tabu search. AD minimises the nominal cost F, and AP minimises W.

mod ad;
mod ap;
mod list;
mod settings;
mod shifts;
#[cfg(test)]
mod tests;

use fearless_simd::Level;
use list::TabuList;
pub(crate) use settings::{ApSettings, Moves, TabuRule, TabuSettings};

use super::{Improvement, Solution};
use crate::problem::{Cost, Halt, Instance, Sequence, Stop};
use crate::simd::Lane;
use crate::uncertainty::Erlang;

/// Swap the jobs at positions `k` and `l`, after which the objective is `value`.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Move {
    k: usize,
    l: usize,
    value: f64,
}

/// A current sequence and the moves that leave it.
trait Neighbourhood {
    fn order(&self) -> &[usize];
    fn value(&self) -> f64;
    /// Values this close count as equal.
    fn tolerance(&self) -> f64;
    /// The allowed move of least value. Ties go to the least k, then the least l.
    fn best_move(&mut self, tabu: &TabuList, stop: &Stop) -> Result<Option<Move>, Halt>;
    fn apply(&mut self, chosen: Move, stop: &Stop) -> Result<(), Halt>;
}

/// No sequence is below `floor`, so reaching it ends the search without changing its answer.
fn search(
    mut current: impl Neighbourhood,
    settings: &TabuSettings,
    floor: f64,
    stop: &Stop,
) -> Result<Solution, Halt> {
    let n = current.order().len();
    let mut tabu = TabuList::new(
        settings.tabu_length.of(n),
        n,
        settings.tabu_rule,
        current.tolerance(),
    );
    let (mut best, mut best_value) = (current.order().to_vec(), current.value());
    let mut trace = vec![Improvement {
        iteration: 0,
        objective: best_value,
    }];
    for iteration in 1..=settings.iterations.of(n) {
        stop.check()?;
        if best_value <= floor {
            break;
        }
        let Some(chosen) = current.best_move(&tabu, stop)? else {
            break;
        };
        tabu.push(current.order()[chosen.k], chosen.l, chosen.value);
        current.apply(chosen, stop)?;
        if chosen.value < best_value - current.tolerance() {
            best.copy_from_slice(current.order());
            best_value = chosen.value;
            trace.push(Improvement {
                iteration,
                objective: best_value,
            });
        }
    }
    Ok(Solution {
        sequence: Sequence::from_order(best),
        trace,
        lower_bound: None,
    })
}

/// AD from `start`. `floor` is any cost that no sequence is below.
pub(crate) fn ad(
    instance: &Instance,
    start: &Sequence,
    settings: &TabuSettings,
    floor: Cost,
    level: Level,
    stop: &Stop,
) -> Result<Solution, Halt> {
    let floor = floor.0 as f64;
    let mut solution = if instance.total_duration().0.max(instance.total_weight().0) < i32::ROOM {
        search(
            ad::Swaps::<i32>::new(instance, start, level),
            settings,
            floor,
            stop,
        )
    } else {
        search(
            ad::Swaps::<i64>::new(instance, start, level),
            settings,
            floor,
            stop,
        )
    }?;
    for step in &mut solution.trace {
        step.objective = instance.in_units(Cost(step.objective as i64));
    }
    Ok(solution)
}

/// AP from the order 1, 2, …, n.
pub(crate) fn ap(
    instance: &Instance,
    settings: &ApSettings,
    level: Level,
    stop: &Stop,
) -> Result<Solution, Halt> {
    let model = Erlang::new(instance).tabulated();
    search(
        ap::Swaps::new(instance, &model, settings, level, stop)?,
        &settings.search,
        0.0,
        stop,
    )
}
