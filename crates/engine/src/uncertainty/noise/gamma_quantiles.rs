//! An interpolation table for the quantiles of a gamma variable of mean 1, indexed by normal score.

use std::f64::consts::{SQRT_2, TAU};

use statrs::function::gamma::ln_gamma;

use crate::uncertainty::gamma;

/// The limit to which normal scores are clamped. One score in 500 million exceeds it.
pub(super) const MAX_SCORE: f64 = 6.0;
/// The number of interpolation knots for each unit of normal score, which gives about six digits.
const KNOTS_PER_SCORE: f64 = 8.0;
/// The shape from which the Wilson–Hilferty approximation is as accurate as the table.
const LARGE_SHAPE: f64 = 1e6;
/// The quantile below which P(X < x) ≈ xᵃ / Γ(a + 1) is accurate enough to invert directly.
const TINY: f64 = 1e-9;
/// The maximum number of Newton iterations for a quantile. Three are usually enough.
const MAX_STEPS: usize = 20;
const LAST_STEP: f64 = 1e-7;

/// The standard normal distribution function Φ.
pub(super) fn normal_below(score: f64) -> f64 {
    0.5 * libm::erfc(-score / SQRT_2)
}

/// An interpolation knot: the logarithm of a quantile, and its derivative by the normal score.
#[derive(Clone, Copy)]
struct Knot {
    value: f64,
    slope: f64,
}

pub(super) struct GammaQuantiles {
    shape: f64,
    /// The interpolation knots, or empty if the shape is large enough for a closed-form approximation.
    knots: Vec<Knot>,
}

impl GammaQuantiles {
    pub fn new(shape: f64) -> Self {
        let count = if shape < LARGE_SHAPE {
            (2.0 * MAX_SCORE * KNOTS_PER_SCORE) as usize + 1
        } else {
            0
        };
        let knots = (0..count).map(|index| knot(shape, index as f64 / KNOTS_PER_SCORE - MAX_SCORE));
        Self {
            shape,
            knots: knots.collect(),
        }
    }

    /// Returns the quantile at a normal score, which must be within ±[`MAX_SCORE`].
    pub fn at(&self, score: f64) -> f64 {
        if self.knots.is_empty() {
            return wilson_hilferty(self.shape, score);
        }

        let position = (score + MAX_SCORE) * KNOTS_PER_SCORE;
        let index = (position as usize).min(self.knots.len() - 2);
        let left = self.knots[index];
        let right = self.knots[index + 1];

        // Hermite's cubic: the chord, and what the slopes at its ends add.
        let t = position - index as f64;
        let rise = right.value - left.value;
        let bend = (1.0 - t) * (left.slope / KNOTS_PER_SCORE - rise)
            - t * (right.slope / KNOTS_PER_SCORE - rise);
        libm::exp(left.value + t * rise + t * (1.0 - t) * bend)
    }
}

/// Approximates a gamma quantile by treating its cube root as normal (Wilson and Hilferty 1931).
fn wilson_hilferty(shape: f64, score: f64) -> f64 {
    (1.0 - 1.0 / (9.0 * shape) + score / (3.0 * shape.sqrt())).powi(3)
}

fn knot(shape: f64, score: f64) -> Knot {
    let density = gamma::density(shape);
    let normal_density = libm::exp(-score * score / 2.0) / TAU.sqrt();

    let least = libm::exp((libm::log(normal_below(score)) + ln_gamma(shape + 1.0)) / shape);
    if least < TINY {
        return Knot {
            value: libm::log(least / shape),
            slope: normal_density / (shape * normal_below(score)),
        };
    }

    // The logarithm of either tail is concave in ln x, so Newton's method on it converges.
    let wanted = normal_below(-score.abs());
    let mut x = least.max(shape * wilson_hilferty(shape, score));
    for _ in 0..MAX_STEPS {
        let above = gamma::survival(shape, x);
        let tail = if score < 0.0 { 1.0 - above } else { above };
        let step = libm::log(tail / wanted) * tail / (x * density(x));
        if !step.is_finite() {
            break;
        }

        x *= libm::exp(if score < 0.0 { -step } else { step });
        if step.abs() * shape.sqrt() < LAST_STEP {
            break;
        }
    }
    Knot {
        value: libm::log(x / shape),
        slope: normal_density / (x * density(x)),
    }
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{ContinuousCDF, Gamma};

    use super::*;

    #[test]
    fn each_quantile_has_its_chance() {
        for shape in [1.0 / 9.0, 0.7, 1.0, 2.0, 11.1, 59.0, 400.0, 9e5, 2e6] {
            let table = GammaQuantiles::new(shape);
            let exact = Gamma::new(shape, shape).unwrap();
            let mut previous = 0.0;
            for step in -300..=300 {
                let score = f64::from(step) / 50.0;
                let quantile = table.at(score);
                assert!(quantile > previous, "{shape} at {score}");
                previous = quantile;

                // statrs takes anything below 10⁻¹⁵ for zero.
                if quantile > 1e-12 {
                    let error = exact.cdf(quantile) - normal_below(score);
                    assert!(error.abs() < 1e-6, "{shape} at {score}: {error}");
                }
            }
        }
    }
}
