//! The gamma distribution of rate 1, accurate and quick for shapes from near 0 to 10^15.

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use statrs::function::gamma::{checked_gamma_ur, ln_gamma};

/// A probability below e^−DEPTH ≈ 10^−14 counts as zero.
const DEPTH: f64 = 32.3;
/// From here on the asymptotic forms are good to about 10^−12, while a series would take O(√shape) terms.
const LARGE_SHAPE: f64 = 60.0;

/// Where a gamma variable of this shape, or a Poisson variable of this mean, lies (Bernstein's inequality).
pub(super) fn support(mean: f64) -> (f64, f64) {
    let reach = (2.0 * DEPTH * mean).sqrt();
    ((mean - reach).max(0.0), mean + reach + DEPTH)
}

/// μ − ln(1 + μ), without cancellation near zero.
fn deviance(mu: f64) -> f64 {
    if mu.abs() > 0.03 {
        return mu - libm::log1p(mu);
    }
    let t = mu / (2.0 + mu);
    t * mu - 2.0 * t.powi(3) * polynomial(t * t, &[1.0 / 3.0, 1.0 / 5.0, 1.0 / 7.0, 1.0 / 9.0])
}

fn polynomial(x: f64, coefficients: &[f64]) -> f64 {
    coefficients
        .iter()
        .rev()
        .fold(0.0, |sum, coefficient| sum * x + coefficient)
}

/// P(X > x).
pub(super) fn survival(shape: f64, x: f64) -> f64 {
    if shape < LARGE_SHAPE || x <= 0.0 {
        return checked_gamma_ur(shape, x).unwrap_or(1.0).clamp(0.0, 1.0);
    }
    // Temme's uniform expansion: ½ erfc(η √(a/2)) + e^(−aη²/2) / √(2πa) · Σ cₖ(η) / aᵏ.
    let mu = (x - shape) / shape;
    let half_square = deviance(mu);
    if shape * half_square > 45.0 {
        return if mu > 0.0 { 0.0 } else { 1.0 };
    }
    let eta = (2.0 * half_square).sqrt().copysign(mu);
    let c0 = [
        -1. / 3.,
        1. / 12.,
        -2. / 135.,
        1. / 864.,
        1. / 2835.,
        -139. / 777_600.,
        1. / 25515.,
        -571. / 261_273_600.,
    ];
    let c1 = [-1. / 540., -1. / 288., 1. / 378., -77. / 77760., 1. / 4860.];
    let c2 = [25. / 6048., -139. / 51840., 1. / 1296.];
    let c3 = [101. / 155_520., 571. / 2_488_320.];
    let terms = [
        polynomial(eta, &c0),
        polynomial(eta, &c1),
        polynomial(eta, &c2),
        polynomial(eta, &c3),
    ];
    let correction =
        libm::exp(-shape * half_square) / (TAU * shape).sqrt() * polynomial(1.0 / shape, &terms);
    (0.5 * libm::erfc(eta * (shape / 2.0).sqrt()) + correction).clamp(0.0, 1.0)
}

/// The density, as a function of x > 0.
pub(super) fn density(shape: f64) -> impl Fn(f64) -> f64 {
    // ln(aᵃ e⁻ᵃ / Γ(a)), by Stirling's series where the direct form would cancel.
    let peak = if shape < LARGE_SHAPE {
        shape * libm::log(shape) - shape - ln_gamma(shape)
    } else {
        0.5 * libm::log(shape / TAU)
            - polynomial(shape.powi(-2), &[1.0 / 12.0, -1.0 / 360.0, 1.0 / 1260.0]) / shape
    };
    move |x| libm::exp(peak - shape * deviance((x - shape) / shape)) / x
}

/// P(X ≤ x and X + Y > x + gap) for independent X and Y of shapes `first` and `second`, with gap > 0.
pub(super) fn within_then_beyond(first: f64, second: f64, x: f64, gap: f64) -> f64 {
    // ∫ over y > gap of density_Y(y) · P(x + gap − y < X ≤ x), on the stretch where both factors vary.
    let ((x_low, x_high), (y_low, y_high)) = (support(first), support(second));
    let from = gap.max(y_low).max(x + gap - x_high);
    let to = y_high.min(x + gap - x_low).max(from);
    let beyond = survival(first, x);
    let density = density(second);
    let rule = if first.min(second) < 12.0 {
        &*GRADED_RULE
    } else {
        &*PLAIN_RULE
    };
    let integrand = |y: f64| density(y) * (survival(first, x + gap - y) - beyond);
    let varying = match to - from {
        width if width > 0.0 => {
            width
                * rule
                    .iter()
                    .map(|(at, weight)| weight * integrand(from + width * at))
                    .sum::<f64>()
        }
        _ => 0.0,
    };
    varying + (1.0 - beyond) * survival(second, to)
}

static PLAIN_RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| gauss_legendre(40).collect());

/// Small fractional shapes are not smooth at the ends. Substituting 3u² − 2u³ crowds the nodes there.
static GRADED_RULE: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| {
    gauss_legendre(64)
        .map(|(u, weight)| (u * u * (3.0 - 2.0 * u), weight * 6.0 * u * (1.0 - u)))
        .collect()
});

/// Nodes and weights on [0, 1], by Newton's method on the Legendre polynomial.
fn gauss_legendre(count: u32) -> impl Iterator<Item = (f64, f64)> {
    let n = f64::from(count);
    (0..count).map(move |index| {
        let (mut x, mut slope) = (libm::cos(PI * (f64::from(index) + 0.75) / (n + 0.5)), 0.0);
        for _ in 0..6 {
            let next = |(now, before): (f64, f64), k: f64| {
                (((2.0 * k - 1.0) * x * now - (k - 1.0) * before) / k, now)
            };
            let (value, before) = (1..=count).map(f64::from).fold((1.0, 0.0), next);
            slope = n * (x * value - before) / (x * x - 1.0);
            x -= value / slope;
        }
        ((1.0 + x) / 2.0, 1.0 / ((1.0 - x * x) * slope * slope))
    })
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
        // Two equal steps of a random walk: below zero and then above it with chance 1/8.
        assert!((within_then_beyond(1e14, 1e14, 1e14, 1e14) - 0.125).abs() < 1e-6);
    }
}
