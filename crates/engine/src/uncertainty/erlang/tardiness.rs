//! The moments of the weighted tardiness under the Erlang model.
//!
//! In units of 1/λ a completion X is Gamma(A), and its tardiness is T = (X − x)⁺ for x = λd. Two
//! completions of shapes A < B share the Laguerre polynomials, so that
//!
//! ```text
//! Cov(Tᵢ, Tⱼ) = Σ_{k ≥ 1} aₖ(i) aₖ(j) ρₖ,    ρₖ² = Π_{m < k} (A + m) / (B + m)
//! a₁ = √A · Q(A + 1, x),    aₖ = f(x) ℓₖ₋₂(x) √(A(A + 1) / (k(k − 1)))
//! ```
//!
//! with f the density of Gamma(A + 2) and ℓ its orthonormal polynomials. ρ is a product along the
//! sequence, so one running sum for each k serves every pair.

use super::model::{Erlang, Placed};
use super::moments::Moments;
use crate::model::{Halt, Stop};
use crate::uncertainty::gamma;

/// The relative error, as a fraction of a job's variance, at which the series is truncated.
const SERIES_ERROR: f64 = 1e-10;
/// The total number of series terms over all jobs, which takes half a second.
const TERM_BUDGET: usize = 50_000_000;
const MIN_TERMS: usize = 5_000;
const MAX_TERMS: usize = 200_000;

/// A gamma-distributed completion time and its due date, in units of the scale 1/λ.
#[derive(Clone, Copy)]
struct Completion {
    shape: f64,
    due: f64,
    /// The probability of being late.
    late: f64,
    /// The due date times the density of the completion time at the due date.
    edge: f64,
    weight: f64,
}

impl Completion {
    /// Returns the expected tardiness.
    fn mean(self) -> f64 {
        ((self.shape - self.due) * self.late + self.edge).max(0.0)
    }

    /// Returns the variance of the tardiness, in a form that avoids cancellation for a job that is certainly late.
    fn variance(self) -> f64 {
        let Self { late, edge, .. } = self;
        let lateness = self.shape - self.due;
        self.shape * late
            + lateness * lateness * late * (1.0 - late)
            + edge * (lateness * (1.0 - 2.0 * late) + 1.0 - edge)
    }

    /// Returns the first coefficient of the tardiness's expansion in Laguerre polynomials.
    fn first_coefficient(self) -> f64 {
        self.shape.sqrt() * (self.late + self.edge / self.shape)
    }

    /// Iterates over the coefficients of the tardiness's Laguerre expansion, from the second on.
    fn later_coefficients(self) -> impl Iterator<Item = f64> {
        let Self { shape, due, .. } = self;
        let scale = self.edge * due / (shape * (shape + 1.0)).sqrt();

        // √((m + 1)(m + A + 2)) ℓₘ₊₁ = (2m + A + 2 − x) ℓₘ − √(m(m + A + 1)) ℓₘ₋₁
        let mut current = scale;
        let mut before = 0.0;
        (0..u32::MAX).map(f64::from).map(move |m| {
            let coefficient = current / ((m + 1.0) * (m + 2.0)).sqrt();
            let norm = ((m + 1.0) * (m + shape + 2.0)).sqrt();
            let next = ((shape - due + 2.0 * m + 2.0) * current - before) / norm;
            before = norm * current;
            current = next;
            coefficient
        })
    }
}

impl Erlang {
    fn completion(&self, placed: Placed) -> Completion {
        let job = self.jobs()[placed.job];
        let shape = self.shape(placed.end);
        let is_uncertain = job.safe < placed.end && placed.end < job.lost;
        Completion {
            shape,
            due: job.due,
            late: placed.late,
            edge: if is_uncertain {
                job.due * gamma::density(shape)(job.due)
            } else {
                0.0
            },
            weight: job.weight,
        }
    }

    /// Returns the job's expected tardiness, in the user's unit, if its nominal completion is time step `end`.
    pub fn expected_tardiness(&self, job: usize, end: i64) -> f64 {
        let late = self.late(job, end);
        self.completion(Placed { job, end, late }).mean() * self.time_per_shape()
    }

    /// Returns [`Self::expected_tardiness`] at each time step at which the job may be either late or on time.
    pub fn expected_tardinesses(&self, job: usize) -> Vec<f64> {
        let steps = self.jobs()[job].safe..self.jobs()[job].lost;
        let Some(window) = self.poisson_window(job) else {
            return steps.map(|end| self.expected_tardiness(job, end)).collect();
        };

        // With integer shapes, E[T] = Σ_{a ≤ A} P(N(λd) < a).
        let mut sum = self.expected_tardiness(job, steps.start);
        let sums = window.below.iter().map(|below| {
            sum += below * self.time_per_shape();
            sum
        });
        sums.step_by(self.shape(1) as usize)
            .take(steps.count())
            .collect()
    }

    /// Returns the mean and standard deviation of the order's total weighted tardiness.
    pub(super) fn tardiness_moments(&self, order: &[usize], stop: &Stop) -> Result<Moments, Halt> {
        let completions: Vec<Completion> = self
            .chances(order)
            .map(|placed| self.completion(placed))
            .collect();

        let mut mean = 0.0;
        let mut variance = 0.0;
        // Σ w a₁ √A over the earlier jobs, since ρ₁ = √(A/B).
        let mut earlier = 0.0;
        for one in &completions {
            let first = one.weight * one.first_coefficient();
            mean += one.weight * one.mean();
            variance += one.weight * one.weight * one.variance();
            variance += 2.0 * first * earlier / one.shape.sqrt();
            earlier += first * one.shape.sqrt();
        }
        variance += 2.0 * later_terms(&completions, stop)?;

        Ok(Moments {
            mean: mean * self.time_per_shape(),
            sd: variance.max(0.0).sqrt() * self.time_per_shape(),
        })
    }
}

/// Returns the series' terms from the second on, summed over the weighted covariances of all pairs of jobs.
fn later_terms(completions: &[Completion], stop: &Stop) -> Result<f64, Halt> {
    let uncertain: Vec<&Completion> = completions
        .iter()
        .filter(|one| one.edge * one.weight > 0.0)
        .collect();
    let most_terms = (TERM_BUDGET / uncertain.len().max(1)).clamp(MIN_TERMS, MAX_TERMS);

    let mut total = 0.0;
    // For each k, Σ w aₖ ρₖ over the earlier jobs, up to the present one.
    let mut earlier: Vec<f64> = Vec::new();
    let mut to_next = Vec::new();
    for (index, one) in uncertain.iter().enumerate() {
        stop.check()?;
        to_next.clear();
        if let Some(next) = uncertain.get(index + 1) {
            to_next.extend(correlations(one.shape, next.shape).take(most_terms));
        }

        earlier.resize(earlier.len().max(to_next.len()), 0.0);
        for (sum, coefficient) in earlier.iter_mut().zip(one.later_coefficients()) {
            total += *sum * one.weight * coefficient;
            *sum += one.weight * coefficient;
        }

        earlier.truncate(to_next.len());
        for (sum, correlation) in earlier.iter_mut().zip(&to_next) {
            *sum *= correlation;
        }
    }
    Ok(total)
}

/// Iterates over the correlations of two completions' Laguerre polynomials from degree 2, until negligible.
fn correlations(first: f64, second: f64) -> impl Iterator<Item = f64> {
    let mut square = first / second;
    (1..u32::MAX).map(f64::from).map_while(move |m| {
        square *= (first + m) / (second + m);
        (square > SERIES_ERROR * SERIES_ERROR * m * m * m).then(|| square.sqrt())
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::varied_instance;

    #[test]
    fn running_sums_agree_with_the_formula() {
        for seed in 0..12 {
            let instance = varied_instance(9, seed);
            let direct = Erlang::new(&instance);
            let tabulated = Erlang::new(&instance).tabulated();
            if !tabulated.is_tabulated() {
                continue;
            }

            for (index, job) in direct.jobs().iter().enumerate() {
                for (found, end) in tabulated.expected_tardinesses(index).iter().zip(job.safe..) {
                    let expected = direct.expected_tardiness(index, end);
                    assert!(
                        (found - expected).abs() < 1e-9 + 1e-12 * expected,
                        "{seed}: {found} {expected}"
                    );
                }
            }
        }
    }
}
