//! Per-job penalties whose sum equals the expected cost, or approximates the risk-adjusted cost.

use crate::solvers::blend::Blend;
use crate::solvers::late_weight::bound::CompletionCost;
use crate::solvers::late_weight::lattice::Window;
use crate::uncertainty::{Erlang, ErlangJob};

/// Estimates of the cost's standard deviation, as fractions of its upper bound Σ w√(q(1 − q)).
const SPREAD_SHARES: [f64; 2] = [0.3, 0.6];

/// The ratio of a weight to a known order's cost above which rounding error would hide the other weights.
const HUGE_WEIGHT: f64 = 1000.0;
/// The cap on such huge weights, as a multiple of that cost. Any value above 1 keeps the same optimal order.
const CAP_IN_COSTS: f64 = 8.0;

/// The penalty w · (`mean` · q + `spread` · √(q(1 − q))) of a job of weight w that is late with probability q.
#[derive(Clone, Copy)]
pub(super) struct Penalty<'a> {
    pub model: &'a Erlang,
    mean: f64,
    spread: f64,
    /// The cap on one job's gain. Once a job costs more than an entire known order, its exact cost is irrelevant.
    pub cap: f64,
}

impl<'a> Penalty<'a> {
    pub fn mean(model: &'a Erlang) -> Self {
        Self {
            model,
            mean: 1.0,
            spread: 0.0,
            cap: f64::INFINITY,
        }
    }

    /// Returns penalties whose sums approximate the risk-adjusted cost, or none if only the mean counts.
    pub fn approximations(model: &'a Erlang, c: Blend) -> impl Iterator<Item = Self> {
        let shares = SPREAD_SHARES
            .into_iter()
            .filter(move |_| !c.ignores_spread());
        shares.map(move |share| Self {
            model,
            mean: c.get(),
            spread: share * (1.0 - c.get()),
            cap: f64::INFINITY,
        })
    }

    /// Returns the penalty with huge weights capped, for a search among orders that cost less than `known`.
    pub fn below(self, known: f64) -> Self {
        let scale = known.max(self.model.least_weight());
        let has_huge_weight = self
            .model
            .jobs()
            .iter()
            .any(|it| it.weight > HUGE_WEIGHT * scale);
        Self {
            cap: if has_huge_weight {
                CAP_IN_COSTS * scale
            } else {
                f64::INFINITY
            },
            ..self
        }
    }

    #[inline(always)]
    pub fn of(&self, job: usize, end: i64) -> f64 {
        let late = self.model.late(job, end);
        let spread = if self.spread > 0.0 {
            self.spread * (late * (1.0 - late)).sqrt()
        } else {
            0.0
        };
        self.model.jobs()[job].weight * (self.mean * late + spread)
    }

    /// Returns how much less the job's penalty is if it finishes at `end` than if it is certainly late.
    pub fn gain(&self, job: usize, end: i64) -> f64 {
        self.worst(job) - self.of(job, end).min(self.cap)
    }
}

/// Lets a penalty be bounded. That is valid only for [`Penalty::mean`], which never decreases with time.
impl CompletionCost for Penalty<'_> {
    fn windows(&self) -> Vec<Window> {
        let window = |job: &ErlangJob| Window {
            duration: job.steps,
            safe: job.safe,
            lost: job.lost,
        };
        self.model.jobs().iter().map(window).collect()
    }

    fn worst(&self, job: usize) -> f64 {
        (self.mean * self.model.jobs()[job].weight).min(self.cap)
    }

    fn gain(&self, job: usize, end: i64) -> f64 {
        if self.worst(job) < self.cap {
            return self.model.jobs()[job].weight * (1.0 - self.model.late(job, end));
        }
        Self::gain(self, job, end)
    }

    fn of(&self, order: &[usize]) -> f64 {
        self.model.expected_cost(order)
    }
}
