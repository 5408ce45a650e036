//! Friedman's test of k solvers' ranks on N instances, and Nemenyi's critical difference.

use statrs::distribution::{ChiSquared, Continuous, ContinuousCDF, Normal};

pub(crate) const SIGNIFICANCE_LEVEL: f64 = 0.05;

/// The normal density is negligible beyond this reach. On so smooth a function, a plain sum at this
/// step is exact to rounding.
const REACH: f64 = 9.0;
const STEP: f64 = 0.05;
/// The range of 10,000 standard normal values hardly ever passes this.
const WIDEST_RANGE: f64 = 12.0;
const BISECTIONS: usize = 40;

/// The p-value comes from the χ² distribution with k − 1 degrees of freedom.
pub(crate) fn p_value(statistic: f64, solvers: usize) -> Option<f64> {
    let distribution = ChiSquared::new(solvers as f64 - 1.0).ok()?;
    Some(distribution.sf(statistic))
}

/// q √(k (k + 1) / 12N), where q is the 95th percentile of the range of k standard normal values.
pub(crate) fn critical_difference(solvers: usize, instances: usize) -> Option<f64> {
    if solvers < 2 || instances == 0 {
        return None;
    }

    let mut range = 0.0..WIDEST_RANGE;
    for _ in 0..BISECTIONS {
        let middle = range.start.midpoint(range.end);
        if chance_of_range_within(middle, solvers) < 1.0 - SIGNIFICANCE_LEVEL {
            range.start = middle;
        } else {
            range.end = middle;
        }
    }

    let k = solvers as f64;
    Some(range.end * (k * (k + 1.0) / (12.0 * instances as f64)).sqrt())
}

/// k ∫ φ(z) (Φ(z + width) − Φ(z))^(k − 1) dz, where z is the least of the k values.
fn chance_of_range_within(width: f64, k: usize) -> f64 {
    let normal = Normal::standard();
    let steps = (REACH / STEP) as i32;
    let density = |step: i32| {
        let z = f64::from(step) * STEP;
        normal.pdf(z) * (normal.cdf(z + width) - normal.cdf(z)).powi(k as i32 - 1)
    };
    k as f64 * STEP * (-steps..=steps).map(density).sum::<f64>()
}
