//! The gamma distribution of rate 1, accurate and quick for shapes from near 0 to 10^15.

use std::f64::consts::TAU;
use std::ops::Range;

use statrs::function::gamma::{checked_gamma_ur, ln_gamma};

/// The negative logarithm of the probability, about 10^−14, below which a tail is ignored.
const DEPTH: f64 = 32.3;
/// The negative logarithm of the tail probability that is lost in rounding when subtracted from 1.
const VANISHING_DEPTH: f64 = 45.0;
/// The shape from which the asymptotic expansions are used. They are accurate to about 10^−12 there.
const LARGE_SHAPE: f64 = 60.0;
/// The |μ| below which μ − ln(1 + μ) is computed from a series, to avoid cancellation.
const SMALL_DEVIATION: f64 = 0.03;

/// The coefficients of the series atanh(t) = t + t³(1/3 + t²/5 + …).
const ATANH: [f64; 4] = [1.0 / 3.0, 1.0 / 5.0, 1.0 / 7.0, 1.0 / 9.0];
/// The coefficients of Stirling's series for ln Γ(a), in powers of 1/a².
const STIRLING: [f64; 3] = [1.0 / 12.0, -1.0 / 360.0, 1.0 / 1260.0];
/// The coefficients cₖ(η) of Temme's (1979) expansion of the incomplete gamma function, in powers of η.
const TEMME: [&[f64]; 4] = [
    &[
        -1. / 3.,
        1. / 12.,
        -2. / 135.,
        1. / 864.,
        1. / 2835.,
        -139. / 777_600.,
        1. / 25515.,
        -571. / 261_273_600.,
    ],
    &[-1. / 540., -1. / 288., 1. / 378., -77. / 77760., 1. / 4860.],
    &[25. / 6048., -139. / 51840., 1. / 1296.],
    &[101. / 155_520., 571. / 2_488_320.],
];

/// Returns a range that holds all but a negligible part of a gamma or Poisson distribution with this mean.
pub(super) fn support(mean: f64) -> Range<f64> {
    let reach = (2.0 * DEPTH * mean).sqrt();
    (mean - reach).max(0.0)..mean + reach + DEPTH
}

/// Computes μ − ln(1 + μ).
fn deviance(mu: f64) -> f64 {
    if mu.abs() > SMALL_DEVIATION {
        return mu - libm::log1p(mu);
    }
    let t = mu / (2.0 + mu);
    t * mu - 2.0 * t.powi(3) * polynomial(t * t, &ATANH)
}

fn polynomial(x: f64, coefficients: &[f64]) -> f64 {
    coefficients
        .iter()
        .rev()
        .fold(0.0, |sum, coefficient| sum * x + coefficient)
}

/// Returns the probability that a gamma variable of this shape and rate 1 exceeds `x`.
pub(super) fn survival(shape: f64, x: f64) -> f64 {
    if shape < LARGE_SHAPE || x <= 0.0 {
        return checked_gamma_ur(shape, x).unwrap_or(1.0).clamp(0.0, 1.0);
    }

    let mu = (x - shape) / shape;
    let half_square = deviance(mu);
    if shape * half_square > VANISHING_DEPTH {
        return if mu > 0.0 { 0.0 } else { 1.0 };
    }

    // Temme's uniform expansion: ½ erfc(η √(a/2)) + e^(−aη²/2) / √(2πa) · Σ cₖ(η) / aᵏ.
    let eta = (2.0 * half_square).sqrt().copysign(mu);
    let [c0, c1, c2, c3] = TEMME;
    let terms = [
        polynomial(eta, c0),
        polynomial(eta, c1),
        polynomial(eta, c2),
        polynomial(eta, c3),
    ];
    let correction =
        libm::exp(-shape * half_square) / (TAU * shape).sqrt() * polynomial(1.0 / shape, &terms);
    (0.5 * libm::erfc(eta * (shape / 2.0).sqrt()) + correction).clamp(0.0, 1.0)
}

/// Returns the probability density function, for x > 0, of a gamma variable of this shape and rate 1.
pub(super) fn density(shape: f64) -> impl Fn(f64) -> f64 {
    // ln(aᵃ e⁻ᵃ / Γ(a)), by Stirling's series where the direct form would cancel.
    let peak = if shape < LARGE_SHAPE {
        shape * libm::log(shape) - shape - ln_gamma(shape)
    } else {
        0.5 * libm::log(shape / TAU) - polynomial(shape.powi(-2), &STIRLING) / shape
    };
    move |x| libm::exp(peak - shape * deviance((x - shape) / shape)) / x
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_expansion_agrees_with_the_series() {
        for shape in [60.0, 61.5, 200.0, 3000.0f64] {
            for step in -70..=90 {
                let x = shape + f64::from(step) / 10.0 * shape.sqrt();
                let difference = survival(shape, x) - checked_gamma_ur(shape, x).unwrap();
                assert!(difference.abs() < 2e-11, "{shape} {x} {difference}");
            }
        }
    }

    #[test]
    fn huge_shapes_are_normal() {
        assert!((survival(1e14, 1e14 + 1e7) - 0.158_655_253_9).abs() < 1e-7);
    }
}
