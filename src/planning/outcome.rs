//! A plan, with how it and its alternatives fare.

use crate::import::ListDetails;
use crate::model::{DueCost, NamedInstance, Schedule};
use crate::solvers::Kind;

/// An order is proved best within this share of E, or of the least weight. `quality.sql` agrees.
const PROOF_TOLERANCE: f64 = 1e-6;

/// How one order fares.
pub(crate) struct Assessment {
    /// The solver that gives it.
    pub kind: Kind,
    pub label: &'static str,
    pub cost: f64,
    pub expected_cost: f64,
    /// `None` where the mean is exact.
    pub standard_error: Option<f64>,
    pub sd_cost: f64,
    pub is_sd_exact: bool,
    pub p95_cost: f64,
}

pub(crate) struct AssessedPlan {
    pub named: NamedInstance,
    pub details: ListDetails,
    pub objective: DueCost,
    pub schedule: Schedule,
    /// Each job's chance of being late, by job index.
    pub late: Vec<f64>,
    /// How long after its due date each job is expected to end, counting 0 for on time.
    pub lateness: Vec<f64>,
    /// The time by which each job is 90% sure to be done.
    pub promised: Vec<f64>,
    /// Whether the solver gave weight to the deviation of the cost, beside its mean.
    pub weighs_spread: bool,
    pub assessment: Assessment,
    pub alternatives: Vec<Assessment>,
    pub lower_bound: Option<f64>,
    /// No order has a smaller nominal cost.
    pub cost_bound: Option<f64>,
    /// The spread that was assumed, in a sentence.
    pub assumption: String,
    pub scenarios: usize,
    /// Doubts about how the jobs were read.
    pub warnings: Vec<String>,
}

impl AssessedPlan {
    /// The share of the expected cost that another order could still save.
    pub fn gap(&self) -> Option<f64> {
        let bound = self.lower_bound?;
        let expected = self.assessment.expected_cost;
        let scale = expected.max(self.named.instance.totals().least_positive_weight());

        let is_proved = expected - bound <= PROOF_TOLERANCE * scale;
        Some(if is_proved {
            0.0
        } else {
            1.0 - bound / expected
        })
    }
}
