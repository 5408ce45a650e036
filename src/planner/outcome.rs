//! A plan, with how it and its alternatives fare.

use engine::model::{DueCost, NamedInstance, Objective, Schedule};
use engine::solvers::Kind;
use import::{Due, ListDetails};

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

/// How a plan differs from the one before it.
pub(crate) struct PlanChanges {
    pub file: String,
    /// These two are by step.
    pub is_new: Vec<bool>,
    pub has_moved: Vec<bool>,
    /// How many of the earlier plan's rows are no longer in the list, and how many steps had to keep their places.
    pub dropped: usize,
    pub pinned: usize,
    /// Whether no search was made, since the jobs and their times are as they were.
    pub is_unchanged: bool,
    /// The earlier order, with the new jobs in their best places.
    pub kept: Assessment,
    /// These two are by job, and are what the earlier plan said.
    pub promised: Vec<Option<f64>>,
    pub late: Vec<Option<f64>>,
}

pub(crate) struct AssessedPlan {
    pub named: NamedInstance,
    pub details: ListDetails,
    pub objective: Objective,
    pub schedule: Schedule,
    /// Each job's chance of being late, by job index.
    pub late: Vec<f64>,
    /// How long after its due date each job is expected to end, counting 0 for on time.
    pub lateness: Vec<f64>,
    /// The time by which each job is 90% sure to be done.
    pub promised: Vec<f64>,
    /// Each job's chance of ending after the time that an earlier plan promised. It is empty without one.
    pub past_promise: Vec<f64>,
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
    pub changes: Option<PlanChanges>,
    /// Warnings about the jobs and their plan.
    pub warnings: Vec<String>,
}

impl AssessedPlan {
    /// Whether it is the paper's problem, and its list just numbers.
    pub fn is_plain(&self) -> bool {
        let is_papers = self.named.instance.as_single_machine().is_some()
            && DueCost::of(self.objective).is_some();
        is_papers && self.details.is_plain() && self.changes.is_none() && !self.has_steps()
    }

    /// Whether a row of the plan must say which step of its job it is.
    pub fn has_steps(&self) -> bool {
        let instance = &self.named.instance;
        instance.routing().step_count() > instance.n() || self.details.label(0).is_some()
    }

    pub fn has_due_date(&self, job: usize) -> bool {
        self.named.instance.has_due_date(job) && self.details.due(job) != Due::Never
    }

    /// Whether it says anything of lateness.
    pub fn has_due_dates(&self) -> bool {
        self.objective.needs_due_dates()
            || (0..self.named.instance.n()).any(|job| self.has_due_date(job))
    }

    /// `None` for the one machine of a list that names none.
    pub fn machine_name(&self, machine: usize) -> Option<String> {
        let is_named = self.named.instance.machines() > 1 || !self.details.machine_names.is_empty();
        is_named.then(|| self.details.machine_name(machine))
    }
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
