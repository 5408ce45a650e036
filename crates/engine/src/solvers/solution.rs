//! What a solver is given beside the instance, and what it returns.

use fearless_simd::Level;

use crate::model::{DueCost, Halt, Objective, Schedule, Sequence, Stop};
use crate::uncertainty::Sampler;

pub struct Context<'a> {
    pub objective: Objective,
    pub seed: u64,
    /// The noise to plan for, in place of the Erlang model.
    pub model: Option<&'a Sampler>,
    pub stop: &'a Stop,
}

/// What the solvers of the paper's problem are given.
pub struct SequenceContext<'a> {
    pub objective: DueCost,
    pub seed: u64,
    /// The noise to plan for, in place of the Erlang model.
    pub model: Option<&'a Sampler>,
    /// The share of its usual work that a bound may take: 1 in a study, less where a person waits.
    pub bound_effort: f64,
    /// DP's answer for the instance, if the caller has it already.
    pub nominal_optimum: Option<&'a Result<Sequence, Halt>>,
    /// The vector instructions to use.
    pub level: Level,
    pub stop: &'a Stop,
}

/// A new best objective of a search.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Improvement {
    pub iteration: usize,
    pub objective: f64,
    /// The time at which a program's answer arrived. A built-in search counts only its work.
    pub seconds: Option<f64>,
}

impl Improvement {
    pub fn new(iteration: usize, objective: f64) -> Self {
        Self {
            iteration,
            objective,
            seconds: None,
        }
    }
}

/// A solver's answer.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    pub schedule: Schedule,
    pub trace: Vec<Improvement>,
    /// No schedule has a smaller E.
    pub lower_bound: Option<f64>,
    /// No schedule has a smaller nominal cost.
    pub cost_bound: Option<f64>,
}

impl From<Schedule> for Solution {
    fn from(schedule: Schedule) -> Self {
        Self {
            schedule,
            trace: Vec::new(),
            lower_bound: None,
            cost_bound: None,
        }
    }
}

/// The answer of a solver of the paper's problem. Its fields mean what those of [`Solution`] do.
#[derive(Clone, Debug, PartialEq)]
pub struct SequenceSolution {
    pub sequence: Sequence,
    pub trace: Vec<Improvement>,
    pub lower_bound: Option<f64>,
    pub cost_bound: Option<f64>,
}

impl SequenceSolution {
    /// Converts each objective value of the trace, as from a search's own unit to the user's.
    pub fn map_trace(mut self, convert: impl Fn(f64) -> f64) -> Self {
        for step in &mut self.trace {
            step.objective = convert(step.objective);
        }
        self
    }
}

impl From<Sequence> for SequenceSolution {
    fn from(sequence: Sequence) -> Self {
        Self {
            sequence,
            trace: Vec::new(),
            lower_bound: None,
            cost_bound: None,
        }
    }
}

impl From<SequenceSolution> for Solution {
    fn from(found: SequenceSolution) -> Self {
        Self {
            schedule: found.sequence.into(),
            trace: found.trace,
            lower_bound: found.lower_bound,
            cost_bound: found.cost_bound,
        }
    }
}
