//! The inputs of a solver besides the instance, and its result.

use fearless_simd::Level;

use crate::model::{DueCost, Halt, Objective, Schedule, Sequence, Stop};
use crate::uncertainty::Sampler;

pub struct Context<'a> {
    pub objective: Objective,
    pub seed: u64,
    /// The noise to optimise for, or `None` for the Erlang model.
    pub model: Option<&'a Sampler>,
    pub stop: &'a Stop,
}

/// The inputs, besides the instance, of a solver for one machine with no release dates or set-ups.
pub struct SequenceContext<'a> {
    pub objective: DueCost,
    pub seed: u64,
    /// The noise to optimise for, or `None` for the Erlang model.
    pub model: Option<&'a Sampler>,
    /// The multiplier on the lower bound's budget: 1 in a study, and less in interactive use.
    pub bound_effort: f64,
    /// The optimal sequence for nominal durations, if the caller has already computed it.
    pub nominal_optimum: Option<&'a Result<Sequence, Halt>>,
    /// The vector instructions to use.
    pub level: Level,
    pub stop: &'a Stop,
}

/// An entry in a search's trace: a new best objective value, and when it was found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Improvement {
    pub iteration: usize,
    pub objective: f64,
    /// The elapsed time at which an external program reported the value. It is `None` for a built-in search.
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

/// A solver's result: its schedule, its trace of improvements and any lower bounds.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    pub schedule: Schedule,
    pub trace: Vec<Improvement>,
    /// A proven lower bound on the expected cost of any schedule.
    pub lower_bound: Option<f64>,
    /// A proven lower bound on the nominal cost of any schedule.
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

/// The result of a one-machine solver: a [`Solution`] whose schedule is a sequence of jobs.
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
