//! Sums of one term a job that are E, or that resemble W.

use crate::solvers::blend::Blend;
use crate::solvers::late_weight::bound::CompletionCost;
use crate::solvers::late_weight::lattice::Window;
use crate::uncertainty::Erlang;

/// √Var is at most Σ w√(q(1 − q)), and usually a third to two thirds of it.
const SPREAD_SHARES: [f64; 2] = [0.3, 0.6];

/// A weight this many times the cost of a known order would drown the others in rounding.
const HUGE_WEIGHT: f64 = 1000.0;
/// Such weights are cut to this many times that cost. Any number above 1 keeps the same best order.
const CAP_IN_COSTS: f64 = 8.0;

/// w · (`mean` · q + `spread` · √(q(1 − q))) for a job that is late with chance q.
#[derive(Clone, Copy)]
pub(super) struct Penalty<'a> {
    pub model: &'a Erlang,
    mean: f64,
    spread: f64,
    /// The most that one job can gain. A job that costs more than a whole known order is as bad as
    /// one that costs any more.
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

    /// The sums of penalties that resemble W. There are none where W is E.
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

    /// Adapts the penalty to a search for an order that costs less than `known`.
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

    /// What the job saves by ending then, against being surely late.
    pub fn gain(&self, job: usize, end: i64) -> f64 {
        self.worst(job) - self.of(job, end).min(self.cap)
    }
}

/// Only the penalty of [`Penalty::mean`] never falls, as a bound needs.
impl CompletionCost for Penalty<'_> {
    fn windows(&self) -> Vec<Window> {
        self.model.windows()
    }

    fn worst(&self, job: usize) -> f64 {
        (self.mean * self.model.jobs()[job].weight).min(self.cap)
    }

    fn gain(&self, job: usize, end: i64) -> f64 {
        if self.worst(job) < self.cap {
            return self.model.gain(job, end);
        }
        Self::gain(self, job, end)
    }

    fn of(&self, order: &[usize]) -> f64 {
        self.model.expected_cost(order)
    }
}
