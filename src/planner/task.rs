//! What `solve` asks for.

use std::fmt;
use std::sync::{Mutex, PoisonError};

use engine::model::{Objective, Stream};
use engine::solvers::Algorithm;
use import::EarlierPlan;

use super::spread::Spread;

pub(crate) struct PlanningTask<'a> {
    pub objective: Objective,
    pub algorithm: &'a Algorithm,
    pub spread: &'a Spread,
    pub seed: i64,
    pub replanning: Option<&'a Replanning>,
    pub progress: &'a PlanProgress,
}

impl PlanningTask<'_> {
    pub(super) fn search_seed(&self) -> u64 {
        Stream::Other { purpose: "solve" }.seed(self.seed)
    }
}

pub(crate) struct Replanning {
    pub earlier: EarlierPlan,
    /// What was to start within this time keeps its place. It is in the list's unit.
    pub freeze: f64,
    /// What moving a job must gain. `None` stands for the usual share of a job's cost.
    pub move_cost: Option<f64>,
}

/// What the planner is doing, for a person who waits.
pub(crate) struct PlanProgress {
    doing: String,
    stage: Mutex<Option<String>>,
}

impl PlanProgress {
    pub fn new(doing: String) -> Self {
        Self {
            doing,
            stage: Mutex::new(None),
        }
    }

    /// The stages count from 1.
    pub(super) fn enter(&self, number: usize, of: usize, stage: &str) {
        *self.stage.lock().unwrap_or_else(PoisonError::into_inner) =
            Some(format!("{stage}, {number} of {of}"));
    }
}

impl fmt::Display for PlanProgress {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.stage.lock().unwrap_or_else(PoisonError::into_inner) {
            Some(stage) => write!(out, "{} ({stage})", self.doing),
            None => out.write_str(&self.doing),
        }
    }
}
