//! The risk-adjusted cost W, a weighted sum of the mean cost and a risk measure.
//!
//! A move is judged on a few scenarios first, which needs W as a mean of one term for each scenario.
//! Two of the risks are no such means, but are the least of some:
//!
//! - σ = min over m and s of E[(X − m)² / 2s + s / 2], at the mean and at σ itself.
//! - CVaR = min over t of E[t + (X − t)⁺ / 0.05], at the 95th percentile.
//!
//! The m, s and t of one schedule serve well for its neighbours. They make a change of many σ look
//! like a loss even if it is a gain, so a search that moves whole jobs uses [`PairedSpreads`] instead.

use crate::solvers::blend::{Blend, Risk};

/// The floor on the standard deviation, as a fraction of the mean. Anything less is rounding error.
const MIN_SPREAD: f64 = 1e-6;
/// The reciprocal of the tail probability in the conditional value at risk.
const TAIL: usize = 20;

#[derive(Clone, Copy)]
pub struct RiskObjective {
    pub c: Blend,
    pub risk: Option<Risk>,
}

/// A schedule's results in each scenario of a block, in ticks of cost.
#[derive(Clone, Copy)]
pub(super) struct LaneOutcomes<const L: usize> {
    pub costs: [f64; L],
    /// The mean start deviation in each scenario, or 0 unless that is the risk measure.
    pub start_deviations: [f64; L],
}

/// The centre and spread of the current schedule's costs, about which the risk of its neighbours is estimated.
#[derive(Clone, Copy)]
pub(super) struct Pivots {
    /// The mean cost, or its 95th percentile for the conditional value at risk.
    centre: f64,
    sd: f64,
}

impl Default for Pivots {
    fn default() -> Self {
        Self {
            centre: 0.0,
            sd: 1.0,
        }
    }
}

/// Running sums for the standard deviations of two schedules' costs over the same scenarios.
#[derive(Default)]
pub(super) struct PairedSpreads {
    count: f64,
    sums: [f64; 2],
    squares: [f64; 2],
}

impl PairedSpreads {
    #[inline(always)]
    pub fn add<const L: usize>(&mut self, pair: [&LaneOutcomes<L>; 2], pivots: Pivots) {
        self.count += L as f64;
        for (side, outcomes) in pair.into_iter().enumerate() {
            let centred = outcomes.costs.map(|cost| cost - pivots.centre);
            self.sums[side] += centred.iter().sum::<f64>();
            self.squares[side] += centred.iter().map(|cost| cost * cost).sum::<f64>();
        }
    }

    /// Returns the first schedule's standard deviation minus the second's.
    pub fn excess(&self) -> f64 {
        let sd = |side: usize| {
            let mean = self.sums[side] / self.count;
            (self.squares[side] / self.count - mean * mean)
                .max(0.0)
                .sqrt()
        };
        sd(0) - sd(1)
    }
}

impl RiskObjective {
    pub const MEAN: Self = Self {
        c: Blend::MEAN,
        risk: None,
    };

    /// Returns the pivots at which the mean of [`Self::terms`] equals the risk-adjusted cost of these outcomes.
    pub(super) fn pivots<const L: usize>(self, outcomes: &[LaneOutcomes<L>]) -> Pivots {
        if self.c.ignores_spread() || self.risk == Some(Risk::StartDeviation) {
            return Pivots::default();
        }
        let mut costs: Vec<f64> = outcomes.iter().flat_map(|it| it.costs).collect();
        let count = costs.len();

        if self.risk == Some(Risk::Cvar95) {
            let (_, &mut centre, _) =
                costs.select_nth_unstable_by(count - 1 - count / TAIL, f64::total_cmp);
            return Pivots { centre, sd: 1.0 };
        }
        let centre = costs.iter().sum::<f64>() / count as f64;
        let squares: f64 = costs
            .iter()
            .map(|cost| (cost - centre) * (cost - centre))
            .sum();
        Pivots {
            centre,
            sd: (squares / count as f64)
                .sqrt()
                .max(MIN_SPREAD * centre.abs().max(1.0)),
        }
    }

    #[inline(always)]
    pub(super) fn terms<const L: usize>(
        self,
        outcomes: &LaneOutcomes<L>,
        pivots: Pivots,
    ) -> [f64; L] {
        let Pivots { centre, sd } = pivots;
        let costs = outcomes.costs;
        let risks = match self.risk {
            _ if self.c.ignores_spread() => return costs,
            None => costs.map(|cost| ((cost - centre) * (cost - centre) / sd + sd) / 2.0),
            Some(Risk::Cvar95) => costs.map(|cost| centre + (cost - centre).max(0.0) * TAIL as f64),
            Some(Risk::StartDeviation) => outcomes.start_deviations,
        };
        std::array::from_fn(|lane| self.c.of(costs[lane], risks[lane]))
    }
}
