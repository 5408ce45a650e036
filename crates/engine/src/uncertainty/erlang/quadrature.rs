//! The joint probability of two gamma-distributed completion times, by Gauss–Legendre quadrature.

use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::uncertainty::gamma::{density, support, survival};

/// The number of quadrature nodes, which gives ten digits over a support of 16 standard deviations.
const PLAIN_NODES: u32 = 40;
const GRADED_NODES: u32 = 64;
/// The gamma shape below which the density is not smooth enough at 0 for the plain quadrature rule.
const MIN_SMOOTH_SHAPE: f64 = 12.0;
/// The number of Newton iterations for a Legendre root, which is enough for `f64` precision.
const NEWTON_STEPS: usize = 6;

/// A node of a quadrature rule on [0, 1].
struct QuadratureNode {
    at: f64,
    weight: f64,
}

static PLAIN_RULE: LazyLock<Vec<QuadratureNode>> =
    LazyLock::new(|| gauss_legendre(PLAIN_NODES).collect());

/// A quadrature rule whose nodes are concentrated at both ends, by the substitution 3u² − 2u³.
static GRADED_RULE: LazyLock<Vec<QuadratureNode>> = LazyLock::new(|| {
    let graded = |QuadratureNode { at: u, weight }| QuadratureNode {
        at: u * u * (3.0 - 2.0 * u),
        weight: weight * 6.0 * u * (1.0 - u),
    };
    gauss_legendre(GRADED_NODES).map(graded).collect()
});

/// Returns P(X ≤ x and X + Y > x + gap), for gap > 0 and independent gamma X and Y of shapes `first` and `second`.
pub(super) fn within_then_beyond(first: f64, second: f64, x: f64, gap: f64) -> f64 {
    // ∫ over y > gap of density_Y(y) · P(x + gap − y < X ≤ x), where both factors vary.
    let xs = support(first);
    let ys = support(second);
    let from = gap.max(ys.start).max(x + gap - xs.end);
    let to = ys.end.min(x + gap - xs.start).max(from);
    let width = to - from;

    let beyond = survival(first, x);
    let density = density(second);
    let integrand = |y: f64| density(y) * (survival(first, x + gap - y) - beyond);
    let rule = if first.min(second) < MIN_SMOOTH_SHAPE {
        &*GRADED_RULE
    } else {
        &*PLAIN_RULE
    };

    let terms = rule
        .iter()
        .map(|node| node.weight * integrand(from + width * node.at));
    let varying = if width > 0.0 {
        width * terms.sum::<f64>()
    } else {
        0.0
    };
    varying + (1.0 - beyond) * survival(second, to)
}

fn gauss_legendre(count: u32) -> impl Iterator<Item = QuadratureNode> {
    let n = f64::from(count);
    (0..count).map(move |index| {
        // Near a root of the Legendre polynomial Pₙ.
        let mut x = libm::cos(PI * (f64::from(index) + 0.75) / (n + 0.5));
        let mut slope = 0.0;

        for _ in 0..NEWTON_STEPS {
            // k Pₖ = (2k − 1) x Pₖ₋₁ − (k − 1) Pₖ₋₂
            let mut value = 1.0;
            let mut before = 0.0;
            for k in (1..=count).map(f64::from) {
                let next = ((2.0 * k - 1.0) * x * value - (k - 1.0) * before) / k;
                before = value;
                value = next;
            }
            slope = n * (x * value - before) / (x * x - 1.0);
            x -= value / slope;
        }

        QuadratureNode {
            at: (1.0 + x) / 2.0,
            weight: 1.0 / ((1.0 - x * x) * slope * slope),
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_equal_steps_end_below_and_then_above_their_mean_one_time_in_eight() {
        assert!((within_then_beyond(1e14, 1e14, 1e14, 1e14) - 0.125).abs() < 1e-6);
    }
}
