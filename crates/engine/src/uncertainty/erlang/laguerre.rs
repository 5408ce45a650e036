//! The covariance of two distant jobs' being late, as a series that converges geometrically.
//!
//! Completions of shapes a < b share their first a units, so their Laguerre polynomials are
//! correlated only degree by degree. With f the density and x = λd,
//!
//! Cov = xᵢf_a(xᵢ) · xⱼf_b(xⱼ) · Σₛ s! / ((s + 1) · b(b + 1)…(b + s)) · Lₛᵃ(xᵢ) · Lₛᵇ(xⱼ).
//!
//! Each term is (a/b)^(s/2) times one factor of each job, so a job's factors serve all its pairs.

use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

use crate::simd::F64_LANES;
use crate::uncertainty::gamma;

/// The maximum number of terms in the series. Beyond that, quadrature is faster.
const MAX_TERMS: usize = 4096;
/// The limit on terms² / shape. The factors grow like exp(terms² / 4·shape), and would overflow beyond it.
const MAX_GROWTH: f64 = 1000.0;
/// The negative logarithm of the series' error tolerance, which is under 10⁻¹³.
const DEPTH: f64 = 30.3;
/// ½ ln 2, rounded up, which converts a number's binary exponent to the logarithm of its square root.
const HALF_LN_2: f64 = 0.35;

/// Eight consecutive polynomial degrees s with their square roots, precomputed because all jobs share them.
struct Degrees {
    s: [f64; F64_LANES],
    /// The square root of each degree s.
    root: [f64; F64_LANES],
    /// The value 1 / √(s + 1) for each degree s.
    inverse: [f64; F64_LANES],
}

static DEGREES: LazyLock<Vec<Degrees>> = LazyLock::new(|| {
    let from = |first: usize| {
        let s = lanes(|i| (first + i) as f64);
        Degrees {
            s,
            root: s.map(f64::sqrt),
            inverse: s.map(|s| (s + 1.0).sqrt().recip()),
        }
    };
    (0..MAX_TERMS).step_by(F64_LANES).map(from).collect()
});

#[inline(always)]
fn lanes(value: impl Fn(usize) -> f64) -> [f64; F64_LANES] {
    std::array::from_fn(value)
}

/// Returns the number of series terms needed for the shapes `a` < `b`, in multiples of the vector width, or `None`
/// if there are too many. `variances` is the product of the two events' variances.
pub fn terms(a: f64, b: f64, variances: f64) -> Option<usize> {
    // The correlation of degree r is √(∏ (a + s) / (b + s)) ≤ exp(−r(b − a) / (2b + r)).
    let depth = (DEPTH + HALF_LN_2 * f64::from(libm::ilogb(variances))).max(1.0);
    let terms = 2.0 * depth * b / (b - a - depth) + F64_LANES as f64;

    let is_usable = b - a > depth && terms <= MAX_TERMS as f64 && terms * terms <= MAX_GROWTH * a;
    is_usable.then_some(terms as usize / F64_LANES * F64_LANES)
}

/// A job's factors in eight consecutive terms of the series.
#[derive(Clone, Copy, Default)]
struct FactorVector {
    /// The job's factor as the earlier of a pair, xf(x) · Lₛ(x) · √(s! / shapeˢ).
    earlier: [f64; F64_LANES],
    /// The job's factor as the later of a pair: its `earlier` factor times the damping, divided by s + 1.
    later: [f64; F64_LANES],
}

/// One job's factors in the covariance series, computed lazily for as many terms as have been needed.
pub(super) struct Factors {
    shape: f64,
    due: f64,
    vectors: Vec<FactorVector>,
    /// The next factor for the job as the earlier of a pair.
    next: f64,
    /// The damping of the next term s: shapeˢ / (shape (shape + 1) … (shape + s)).
    damping: f64,
}

impl Factors {
    pub const NUMBERS_PER_TERM: usize = 2;

    pub fn new(shape: f64, due: f64) -> Self {
        Self {
            shape,
            due,
            vectors: Vec::new(),
            next: due * gamma::density(shape)(due),
            damping: 1.0 / shape,
        }
    }

    /// Computes the factors up to `terms`, a multiple of the vector width. Returns how many were added.
    #[inline]
    pub fn extend_to(&mut self, terms: usize, level: Level) -> usize {
        let added = terms.saturating_sub(F64_LANES * self.vectors.len());
        if added > 0 {
            dispatch!(level, _ => self.compute_to(terms));
        }
        added
    }

    #[inline(always)]
    fn compute_to(&mut self, terms: usize) {
        let a = self.shape;
        let per_shape = a.recip();
        let per_root = a.sqrt().recip();
        let distance = a - self.due;

        let known = F64_LANES * self.vectors.len();
        let mut before = self
            .vectors
            .last()
            .map_or(0.0, |last| last.earlier[F64_LANES - 1]);
        let mut now = self.next;
        let mut damping = self.damping;

        self.vectors
            .resize(terms / F64_LANES, FactorVector::default());
        let new = self.vectors[known / F64_LANES..].iter_mut();
        for (vector, degrees) in new.zip(&DEGREES[known / F64_LANES..]) {
            // (s + 1) Lₛ₊₁ = (2s + 1 + a − x) Lₛ − (s + a) Lₛ₋₁, scaled. The coefficients come
            // first, since they can be computed side by side.
            let Degrees { s, root, inverse } = degrees;
            let of_now = lanes(|i| (distance + 2.0 * s[i] + 1.0) * per_root * inverse[i]);
            let of_before = lanes(|i| (1.0 + s[i] * per_shape) * root[i] * inverse[i]);
            let of_damping = lanes(|i| a / (a + s[i] + 1.0));

            for i in 0..F64_LANES {
                vector.earlier[i] = now;
                vector.later[i] = now * (damping * inverse[i] * inverse[i]);

                let next = of_now[i] * now - of_before[i] * before;
                before = now;
                now = next;
                damping *= of_damping[i];
            }
        }

        self.next = now;
        self.damping = damping;
    }

    /// Returns the covariance with a later job, from the first `terms` terms. Both must have that many factors.
    pub fn covariance_with(&self, later: &Self, terms: usize, level: Level) -> f64 {
        let ratio = (self.shape / later.shape).sqrt();
        let mut powers = [1.0; F64_LANES];
        let mut step = 1.0;
        for power in &mut powers {
            *power = step;
            step *= ratio;
        }

        // Horner's rule in each lane.
        let first = &self.vectors[..terms / F64_LANES];
        let second = &later.vectors[..terms / F64_LANES];
        let sums = dispatch!(level, simd => {
            let mut sum = f64x8::splat(simd, 0.0);
            for (first, second) in first.iter().zip(second).rev() {
                let earlier = f64x8::load_array_ref(simd, &first.earlier);
                sum = sum * step + earlier * f64x8::load_array_ref(simd, &second.later);
            }
            (sum * f64x8::load_array(simd, powers)).to_array()
        });
        sums.iter().sum()
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::uncertainty::erlang::quadrature;

    #[test]
    fn the_series_agrees_with_quadrature() {
        let mut random = crate::testing::random(5);
        let mut compared = 0;
        for _ in 0..4000 {
            let a = 2.0 * 10f64.powf(random.random_range(0.0..9.0));
            let b = a + 2.0 + a * 10f64.powf(random.random_range(-2.0..2.0));
            let [x, y] = [a, b]
                .map(|shape| (shape + shape.sqrt() * random.random_range(-6.0..6.0)).max(0.1));
            let first = gamma::survival(a, x);
            let second = gamma::survival(b, y);
            let Some(count) =
                terms(a, b, first * (1.0 - first) * second * (1.0 - second)).filter(|_| x < y)
            else {
                continue;
            };
            let [earlier, later] = [(a, x), (b, y)].map(|(shape, due)| {
                let mut factors = Factors::new(shape, due);
                factors.extend_to(count / 16 * 8, Level::new());
                factors.extend_to(count, Level::new());
                factors
            });
            let expected =
                (1.0 - first) * second - quadrature::within_then_beyond(a, b - a, x, y - x);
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
