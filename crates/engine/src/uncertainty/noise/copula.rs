//! Correlated durations, by a one-factor Gaussian copula.
//!
//! A scenario has one standard normal Z, and each step its own ε. On each machine, the step's factor
//! is that distribution's quantile at Φ(√ρ Z + √(1 − ρ) ε), so the distribution is unchanged.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use rand::RngExt;
use rand_distr::StandardNormal;
use statrs::distribution::{ContinuousCDF, Normal};

use super::factor::Factor;
use super::gamma_quantiles::{GammaQuantiles, MAX_SCORE, normal_below};
use super::history::Pool;
use crate::model::Random;

pub(super) struct Copula {
    correlation: f64,
    /// The quantile function of each slot's duration factor.
    quantiles: Vec<Quantiles>,
    begins_step: Vec<bool>,
}

/// The state of the copula while one scenario is drawn, including the normal term that all its steps share.
pub struct CommonScore<'a> {
    copula: &'a Copula,
    /// The term √ρ Z of the normal score, which all the steps share.
    common: f64,
    /// The weight √(1 − ρ) of a step's independent normal term.
    own_share: f64,
    /// The normal score of the step whose durations are being drawn.
    score: f64,
}

/// The quantile function of a duration factor, which maps a standard normal score to the factor.
pub(super) enum Quantiles {
    Certain,
    Gamma(Arc<GammaQuantiles>),
    Lognormal {
        sigma: f64,
    },
    /// A normal distribution truncated at zero. `positive` is its probability of being positive before truncation.
    Normal {
        location: f64,
        scale: f64,
        positive: f64,
    },
    Uniform {
        reach: f64,
    },
    Resampled(Arc<Pool>),
}

impl Copula {
    /// Creates the copula for each slot's factor. `steps` gives the range of slots of each step.
    pub fn new(
        correlation: f64,
        factors: &[Factor],
        steps: impl Iterator<Item = Range<usize>>,
    ) -> Self {
        let mut by_shape = HashMap::new();
        let mut of_gamma = |shape: f64| {
            let table = by_shape.entry(shape.to_bits());
            Arc::clone(table.or_insert_with(|| Arc::new(GammaQuantiles::new(shape))))
        };

        let quantiles = factors
            .iter()
            .map(|factor| Quantiles::of(factor, &mut of_gamma));
        Self {
            correlation,
            quantiles: quantiles.collect(),
            begins_step: steps
                .flat_map(|slots| (0..slots.len()).map(|place| place == 0))
                .collect(),
        }
    }

    pub fn correlation(&self) -> f64 {
        self.correlation
    }

    pub fn scenario(&self, random: &mut Random) -> CommonScore<'_> {
        CommonScore {
            copula: self,
            score: 0.0,
            common: self.correlation.sqrt() * random.sample::<f64, _>(StandardNormal),
            own_share: (1.0 - self.correlation).sqrt(),
        }
    }
}

impl CommonScore<'_> {
    /// Draws the factor of a slot's duration. It must be called for the slots in order.
    pub fn factor(&mut self, slot: usize, random: &mut Random) -> f64 {
        if self.copula.begins_step[slot] {
            let score = self.common + self.own_share * random.sample::<f64, _>(StandardNormal);
            self.score = score.clamp(-MAX_SCORE, MAX_SCORE);
        }
        self.copula.quantiles[slot].at(self.score)
    }
}

impl Quantiles {
    /// Returns the quantile function of a factor. `of_gamma` supplies the table for a shape, so that it can be shared.
    pub fn of(factor: &Factor, of_gamma: impl FnOnce(f64) -> Arc<GammaQuantiles>) -> Self {
        match *factor {
            Factor::Certain => Self::Certain,
            Factor::Gamma { shape, .. } => Self::Gamma(of_gamma(shape)),
            Factor::Lognormal { sigma } => Self::Lognormal { sigma },
            Factor::Normal { location, scale } => Self::Normal {
                location,
                scale,
                positive: normal_below(location / scale),
            },
            Factor::Uniform { reach } => Self::Uniform { reach },
            Factor::Resampled(ref pool) => Self::Resampled(Arc::clone(pool)),
        }
    }

    pub fn at(&self, score: f64) -> f64 {
        match *self {
            Self::Certain => 1.0,
            Self::Gamma(ref table) => table.at(score),
            Self::Lognormal { sigma } => libm::exp(sigma * (score - sigma / 2.0)),
            Self::Normal {
                location,
                scale,
                positive,
            } => {
                let above = normal_below(-score) * positive;
                (location - scale * Normal::standard().inverse_cdf(above)).max(0.0)
            }
            Self::Uniform { reach } => 1.0 + reach * (2.0 * normal_below(score) - 1.0),
            Self::Resampled(ref pool) => pool.quantile(normal_below(score)),
        }
    }
}
