//! Poisson probabilities over the window where they are not negligible.

use crate::uncertainty::gamma;

/// The Poisson probabilities P(N = k) for k = `first`, `first` + 1, …, normalised to sum to 1.
pub(super) struct Masses {
    pub first: i64,
    pub values: Vec<f64>,
}

impl Masses {
    pub fn new(mean: f64) -> Self {
        let support = gamma::support(mean);
        let first = support.start as i64;
        let last = support.end.ceil() as i64;

        // P(k + 1) / P(k) = mean / (k + 1)
        let mut mass = 1.0;
        let mut total = 0.0;
        let mut values = vec![0.0; (last - first + 1) as usize];
        for (value, next) in values.iter_mut().zip(first + 1..) {
            *value = mass;
            total += mass;
            mass *= mean / next as f64;
        }

        let scale = f64::recip(total);
        for value in &mut values {
            *value *= scale;
        }
        Self { first, values }
    }

    /// Returns the probability that the count is `k`.
    pub fn at(&self, k: i64) -> f64 {
        let index = usize::try_from(k - self.first).ok();
        index
            .and_then(|index| self.values.get(index))
            .copied()
            .unwrap_or(0.0)
    }
}
