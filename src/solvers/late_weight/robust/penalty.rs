//! Sums of one term a job that are E, or that resemble W.

use crate::solvers::blend::Blend;
use crate::uncertainty::Erlang;

/// √Var is at most Σ w√(q(1 − q)), and usually a third to two thirds of it.
const SPREAD_SHARES: [f64; 2] = [0.3, 0.6];

/// w · (`mean` · q + `spread` · √(q(1 − q))) for a job that is late with chance q.
#[derive(Clone, Copy)]
pub(super) struct Penalty<'a> {
    pub model: &'a Erlang,
    mean: f64,
    spread: f64,
}

impl<'a> Penalty<'a> {
    pub fn mean(model: &'a Erlang) -> Self {
        Self {
            model,
            mean: 1.0,
            spread: 0.0,
        }
    }

    /// Empty where W is E.
    pub fn resembling(model: &'a Erlang, c: Blend) -> impl Iterator<Item = Self> {
        let shares = SPREAD_SHARES
            .into_iter()
            .filter(move |_| !c.ignores_spread());
        shares.map(move |share| Self {
            model,
            mean: c.get(),
            spread: share * (1.0 - c.get()),
        })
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
        self.mean * self.model.jobs()[job].weight - self.of(job, end)
    }
}
