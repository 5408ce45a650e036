//! W, which weighs the mean of a cost against its spread.
//!
//! A move is judged on a few scenarios first, which needs W as a mean of one term for each scenario.
//! A standard deviation is no such mean. But σ = min over m and s of E[(X − m)² / 2s + s / 2], and the
//! m and s of one schedule serve well for its neighbours.

use crate::solvers::blend::Blend;

/// Below this share of the mean, a spread is only rounding.
const LEAST_SPREAD: f64 = 1e-6;

#[derive(Clone, Copy)]
pub(crate) struct Worth {
    pub c: Blend,
}

/// What the terms of W are measured from.
#[derive(Clone, Copy, Default)]
pub(super) struct Pivots {
    mean: f64,
    sd: f64,
}

impl Worth {
    pub const MEAN: Self = Self { c: Blend::MEAN };

    /// The pivots at which the mean term of these costs is exactly their W.
    pub(super) fn pivots(self, costs: &[f64]) -> Pivots {
        let count = costs.len() as f64;
        let mean = costs.iter().sum::<f64>() / count;
        let squares: f64 = costs.iter().map(|cost| (cost - mean) * (cost - mean)).sum();
        Pivots {
            mean,
            sd: (squares / count)
                .sqrt()
                .max(LEAST_SPREAD * mean.abs().max(1.0)),
        }
    }

    #[inline(always)]
    pub(super) fn term(self, cost: f64, pivots: Pivots) -> f64 {
        if self.c.ignores_spread() {
            return cost;
        }
        let distance = cost - pivots.mean;
        self.c
            .of(cost, (distance * distance / pivots.sd + pivots.sd) / 2.0)
    }
}
