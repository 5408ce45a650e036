//! The covariance of two distant jobs' being late, as a series that converges geometrically.
//!
//! Completions of shapes a < b share their first a units, so their Laguerre polynomials are correlated only degree by
//! degree. With f the density and x = λd,
//!
//! Cov = xᵢf_a(xᵢ) · xⱼf_b(xⱼ) · Σₛ s! / ((s + 1) · b(b + 1)…(b + s)) · Lₛᵃ(xᵢ) · Lₛᵇ(xⱼ).
//!
//! Each term is (a/b)^(s/2) times one factor of each job, so a job's factors serve all its pairs.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

use super::gamma;

const MAX_TERMS: f64 = 4096.0;

/// How many terms leave an error below 10^−13, for events whose variances have the product `variances`.
/// `None` if that is too many to pay, or to hold in a double.
pub(super) fn terms(a: f64, b: f64, variances: f64) -> Option<usize> {
    // The correlation of degree r is √(∏ (a + s) / (b + s)) ≤ exp(−r(b − a) / (2b + r)). The logarithm rounds up.
    let depth = (30.3 + 0.35 * f64::from(libm::ilogb(variances))).max(1.0);
    let terms = 2.0 * depth * b / (b - a - depth) + 8.0;
    (b - a > depth && terms <= MAX_TERMS && terms * terms <= 1000.0 * a)
        .then_some(terms as usize / 8 * 8)
}

/// One placed job's factors, computed as far as they have been needed.
pub(super) struct Factors {
    shape: f64,
    due: f64,
    /// For the job as the earlier of a pair: xf(x) · Lₛ(x) · √(s! / shapeˢ).
    earlier: Vec<f64>,
    /// As the later one: that times `damping` / (s + 1).
    later: Vec<f64>,
    /// The factor before the next, and the next.
    state: (f64, f64),
    /// shapeˢ / (shape (shape + 1) … (shape + s)) for the next s.
    damping: f64,
}

impl Factors {
    pub fn new(shape: f64, due: f64) -> Self {
        let state = (0.0, due * gamma::density(shape)(due));
        Self {
            shape,
            due,
            earlier: Vec::new(),
            later: Vec::new(),
            state,
            damping: 1.0 / shape,
        }
    }

    /// Returns how many terms were added.
    pub fn extend_to(&mut self, terms: usize) -> usize {
        let (a, known) = (self.shape, self.earlier.len());
        if terms <= known {
            return 0;
        }
        self.earlier.reserve(terms - known);
        self.later.reserve(terms - known);
        let (per_shape, per_root, mut root) = (a.recip(), a.sqrt().recip(), (known as f64).sqrt());
        let ((mut before, mut now), mut damping) = (self.state, self.damping);
        for s in (known..terms).map(|s| s as f64) {
            let next_root = (s + 1.0).sqrt();
            let inverse = next_root.recip();
            self.earlier.push(now);
            self.later.push(now * (damping * inverse * inverse));
            // (s + 1) Lₛ₊₁ = (2s + 1 + a − x) Lₛ − (s + a) Lₛ₋₁, scaled.
            let (own, earlier) = (
                (a - self.due + 2.0 * s + 1.0) * per_root,
                (1.0 + s * per_shape) * root,
            );
            (before, now) = (now, own * inverse * now - earlier * inverse * before);
            (root, damping) = (next_root, damping * (a / (a + s + 1.0)));
        }
        (self.state, self.damping) = ((before, now), damping);
        terms - known
    }

    /// The sum of the first `terms`, a multiple of eight that both jobs have been extended to.
    pub fn covariance_with(&self, later: &Self, terms: usize, level: Level) -> f64 {
        let ratio = (self.shape / later.shape).sqrt();
        let (mut powers, mut step) = ([1.0; 8], 1.0);
        for power in &mut powers {
            (*power, step) = (step, step * ratio);
        }
        let (earlier, later) = (
            self.earlier[..terms].as_chunks::<8>().0,
            later.later[..terms].as_chunks::<8>().0,
        );
        // Horner's rule in each lane.
        let lanes = dispatch!(level, simd => {
            let mut sum = f64x8::splat(simd, 0.0);
            for (earlier, later) in earlier.iter().zip(later).rev() {
                sum = sum * step + f64x8::load_array_ref(simd, earlier) * f64x8::load_array_ref(simd, later);
            }
            (sum * f64x8::load_array(simd, powers)).to_array()
        });
        lanes.iter().sum()
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn the_series_agrees_with_quadrature() {
        let (mut random, mut compared) = (crate::testing::random(5), 0);
        for _ in 0..4000 {
            let a = 2.0 * 10f64.powf(random.random_range(0.0..9.0));
            let b = a + 2.0 + a * 10f64.powf(random.random_range(-2.0..2.0));
            let [x, y] = [a, b]
                .map(|shape| (shape + shape.sqrt() * random.random_range(-6.0..6.0)).max(0.1));
            let (first, second) = (gamma::survival(a, x), gamma::survival(b, y));
            let Some(count) =
                terms(a, b, first * (1.0 - first) * second * (1.0 - second)).filter(|_| x < y)
            else {
                continue;
            };
            let [earlier, later] = [(a, x), (b, y)].map(|(shape, due)| {
                let mut factors = Factors::new(shape, due);
                factors.extend_to(count / 2);
                factors.extend_to(count);
                factors
            });
            let expected = (1.0 - first) * second - gamma::within_then_beyond(a, b - a, x, y - x);
            let found = earlier.covariance_with(&later, count, Level::new());
            assert!(
                (found - expected).abs() < 1e-10,
                "{a} {x} {b} {y}: {found} for {expected}"
            );
            compared += 1;
        }
        assert!(compared > 2000);
    }
}
