//! The main loop of the tabu search.

use super::list::TabuList;
use super::settings::TabuSettings;
use crate::model::{Halt, Sequence, Stop};
use crate::solvers::solution::{Improvement, SequenceSolution};

/// A swap of the jobs at positions `k` and `l`, with the objective value that results.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Move {
    pub k: usize,
    pub l: usize,
    pub value: f64,
}

/// A current sequence and its neighbourhood of swaps, as the tabu search uses them.
pub trait Neighbourhood {
    fn order(&self) -> &[usize];
    fn value(&self) -> f64;
    /// Returns the tolerance within which two objective values count as equal.
    fn tolerance(&self) -> f64;
    /// Returns the non-tabu move of lowest value. Ties go to the lowest `k`, then the lowest `l`.
    fn best_move(&mut self, tabu: &TabuList, stop: &Stop) -> Result<Option<Move>, Halt>;
    fn apply(&mut self, chosen: Move, stop: &Stop) -> Result<(), Halt>;
}

/// Runs the tabu search. It stops early on reaching `floor`, a lower bound on the objective.
pub fn search(
    mut current: impl Neighbourhood,
    settings: &TabuSettings,
    floor: f64,
    stop: &Stop,
) -> Result<SequenceSolution, Halt> {
    let n = current.order().len();
    let length = settings.tabu_length.of(n);
    let mut tabu = TabuList::new(length, n, settings.tabu_rule, current.tolerance());

    let mut best = current.order().to_vec();
    let mut best_value = current.value();
    let mut trace = vec![Improvement::new(0, best_value)];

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
            trace.push(Improvement::new(iteration, best_value));
        }
    }

    Ok(SequenceSolution {
        trace,
        ..Sequence::from_order(best).into()
    })
}
