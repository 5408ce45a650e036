//! The parts that local searches share: the incumbent sequence, and the insertion move.

use crate::model::Sequence;
use crate::solvers::solution::{Improvement, SequenceSolution};

/// The smallest relative improvement that counts. Anything less is rounding error.
const MIN_GAIN: f64 = 1e-12;

/// The best sequence that a search has found so far, with the history of its improvements.
pub struct Incumbent {
    order: Vec<usize>,
    best: f64,
    trace: Vec<Improvement>,
    iteration: usize,
}

impl Incumbent {
    pub fn new(order: &[usize], objective: f64) -> Self {
        Self {
            order: order.to_vec(),
            best: objective,
            trace: vec![Improvement::new(0, objective)],
            iteration: 0,
        }
    }

    pub fn order(&self) -> &[usize] {
        &self.order
    }

    pub fn objective(&self) -> f64 {
        self.best
    }

    pub fn offer(&mut self, order: &[usize], objective: f64) {
        self.iteration += 1;
        if objective < self.best - MIN_GAIN * self.best {
            self.order.copy_from_slice(order);
            self.best = objective;
            self.trace.push(Improvement::new(self.iteration, objective));
        }
    }

    pub fn into_solution(self, lower_bound: Option<f64>) -> SequenceSolution {
        SequenceSolution {
            trace: self.trace,
            lower_bound,
            ..Sequence::from_order(self.order).into()
        }
    }
}

/// Moves the job at position `from` to position `to`.
pub fn relocate(order: &mut [usize], from: usize, to: usize) {
    if from < to {
        order[from..=to].rotate_left(1)
    } else {
        order[to..=from].rotate_right(1)
    }
}
