//! The random factor by which a realised duration differs from its nominal value.

use std::sync::Arc;

use rand::RngExt;
use rand_distr::{Gamma, StandardNormal};
use statrs::distribution::{Continuous, ContinuousCDF, Normal};

use super::family::Family;
use super::history::Pool;
use crate::model::Random;

/// The coefficient of variation below which a duration is treated as certain, since rounding would hide it.
const MIN_CV: f64 = 1e-12;
/// The lower end of the bisection for a truncated normal's location. Its cv there exceeds the largest allowed.
const MIN_LOCATION: f64 = -3.0;
/// The number of bisection steps, which is enough for `f64` precision.
const BISECTIONS: usize = 60;

/// The distribution of a realised duration divided by the nominal one. Its mean is 1 unless it is resampled.
#[derive(Clone)]
pub(super) enum Factor {
    Certain,
    Gamma { shape: f64, gamma: Gamma<f64> },
    Lognormal { sigma: f64 },
    Normal { location: f64, scale: f64 },
    Uniform { reach: f64 },
    Resampled(Arc<Pool>),
}

impl Factor {
    pub fn new(family: Family, cv: f64) -> Self {
        match family {
            _ if cv < MIN_CV => Self::Certain,
            Family::Erlang | Family::Gamma | Family::History | Family::Scenarios => {
                let shape = cv.powi(-2);
                Gamma::new(shape, cv * cv)
                    .map_or(Self::Certain, |gamma| Self::Gamma { shape, gamma })
            }
            Family::Lognormal => Self::Lognormal {
                sigma: libm::log1p(cv * cv).sqrt(),
            },
            Family::Normal => Self::truncated_normal(cv),
            Family::Uniform => Self::Uniform {
                reach: cv * 3f64.sqrt(),
            },
        }
    }

    /// Returns the normal distribution that has mean 1 and this coefficient of variation after truncation at zero.
    fn truncated_normal(cv: f64) -> Self {
        // N(z, 1), given that it is positive, has the mean z + h and the variance 1 − h(z + h).
        let hazard = |z: f64| Normal::standard().pdf(z) / Normal::standard().cdf(z);
        let mean = |z: f64| z + hazard(z);
        let sd = |z: f64| (1.0 - hazard(z) * mean(z)).sqrt();

        let mut low = MIN_LOCATION;
        let mut high = 1.0 / cv + 1.0;
        for _ in 0..BISECTIONS {
            let middle = (low + high) / 2.0;
            if sd(middle) > cv * mean(middle) {
                low = middle;
            } else {
                high = middle;
            }
        }

        let scale = mean(low).recip();
        Self::Normal {
            location: low * scale,
            scale,
        }
    }

    pub fn sample(&self, random: &mut Random) -> f64 {
        match *self {
            Self::Certain => 1.0,
            Self::Gamma { gamma, .. } => random.sample(gamma),
            Self::Lognormal { sigma } => {
                libm::exp(sigma * (random.sample::<f64, _>(StandardNormal) - sigma / 2.0))
            }
            Self::Normal { location, scale } => loop {
                let factor = location + scale * random.sample::<f64, _>(StandardNormal);
                if factor > 0.0 {
                    break factor;
                }
            },
            Self::Uniform { reach } => 1.0 + reach * (2.0 * random.random::<f64>() - 1.0),
            Self::Resampled(ref pool) => pool.quantile(random.random()),
        }
    }
}
