//! Poisson probabilities over the window where they are not negligible.

use super::gamma;

/// P(N = k) for k = `first`, `first` + 1, …, summing to 1.
pub(super) struct Masses {
    pub first: i64,
    pub values: Vec<f64>,
}

impl Masses {
    pub fn new(mean: f64) -> Self {
        let (low, high) = gamma::support(mean);
        let (first, last) = (low as i64, high.ceil() as i64);
        let mut values = Vec::with_capacity((last - first + 1) as usize);
        let mut mass = 1.0;
        for k in first..=last {
            values.push(mass);
            mass *= mean / (k + 1) as f64;
        }
        let scale = values.iter().sum::<f64>().recip();
        values.iter_mut().for_each(|value| *value *= scale);
        Self { first, values }
    }
}
