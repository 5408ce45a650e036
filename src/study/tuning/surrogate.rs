//! A Gaussian process (Rasmussen and Williams, 2006) that predicts a setting's rating from those of similar
//! settings.
//!
//! It pools the few runs of many neighbouring settings, and learns which parameters matter.

use crate::definition::Space;

/// The squared distance between two different values of a categorical parameter, where a numeric range has length
/// 1.
const CHOICE_DISTANCE: f64 = 0.25;
/// The position assumed for a numeric parameter that does not apply to a setting.
const MIDDLE: f64 = 0.5;
/// The initial weight of each parameter in the distance between two settings.
const FIRST_WEIGHT: f64 = 3.0;
/// The initial estimate of the variance of one run's score.
const FIRST_NOISE: f64 = 0.3;
/// The factors by which each hyperparameter is tried larger and smaller, in successive rounds of fitting.
const REFINEMENTS: [f64; 3] = [4.0, 3.0, 1.7];
/// The variance of the normal prior on the logarithm of each hyperparameter.
const PRIOR_VARIANCE: f64 = 3.0;
/// The part of a rating's noise variance that remains however many runs it is based on.
const MIN_NOISE: f64 = 0.02;

pub(super) struct RatedPoint<'a> {
    pub positions: &'a [Option<f64>],
    pub rating: f64,
    pub runs: usize,
}

pub(super) struct Prediction {
    pub mean: f64,
    pub sd: f64,
}

pub(super) struct Surrogate<'a> {
    space: &'a Space,
    points: &'a [RatedPoint<'a>],
    /// The hyperparameters: a distance weight for each parameter, followed by the noise variance.
    scales: Vec<f64>,
    /// The rows of the Cholesky factor L of the points' covariance.
    factor: Vec<Vec<f64>>,
    /// The standardised ratings, multiplied by the inverse of the Cholesky factor.
    whitened: Vec<f64>,
}

impl<'a> Surrogate<'a> {
    /// Fits the model to the rated points, by a coordinate search for the most probable hyperparameters.
    pub fn fit(space: &'a Space, points: &'a [RatedPoint<'a>]) -> Self {
        let mut first = vec![FIRST_WEIGHT; space.dimensions().len()];
        first.push(FIRST_NOISE);
        let loss = |model: &Self| {
            let prior = model
                .scales
                .iter()
                .zip(&first)
                .map(|(own, guess)| (own / guess).ln().powi(2));
            let spread = model
                .factor
                .iter()
                .filter_map(|row| row.last())
                .map(|it| 2.0 * it.ln());
            dot(&model.whitened, &model.whitened)
                + spread.sum::<f64>()
                + prior.sum::<f64>() / PRIOR_VARIANCE
        };

        let mut best = Self::new(space, points, first.clone());
        for refinement in REFINEMENTS {
            for index in 0..first.len() {
                for factor in [refinement, refinement.recip()] {
                    let mut scales = best.scales.clone();
                    scales[index] *= factor;
                    let other = Self::new(space, points, scales);
                    if loss(&other) < loss(&best) {
                        best = other;
                        break;
                    }
                }
            }
        }
        best
    }

    fn new(space: &'a Space, points: &'a [RatedPoint<'a>], scales: Vec<f64>) -> Self {
        let noise = scales[scales.len() - 1];
        let mut model = Self {
            space,
            points,
            scales,
            factor: Vec::new(),
            whitened: Vec::new(),
        };
        for point in points {
            let mut row = model.projection(point.positions);
            let variance = 1.0 + MIN_NOISE + noise / point.runs as f64 - dot(&row, &row);
            row.push(variance.max(MIN_NOISE).sqrt());
            model.factor.push(row);
        }

        let count = points.len() as f64;
        let mean = points.iter().map(|point| point.rating).sum::<f64>() / count;
        let variance = points
            .iter()
            .map(|point| (point.rating - mean).powi(2))
            .sum::<f64>()
            / count;
        let sd = variance.sqrt().max(f64::EPSILON);
        model.whitened = model.solved(points.iter().map(|point| (point.rating - mean) / sd));
        model
    }

    /// Predicts the rating of a setting, in standard deviations from the mean of the known ratings.
    pub fn predict(&self, positions: &[Option<f64>]) -> Prediction {
        let projection = self.projection(positions);
        Prediction {
            mean: dot(&projection, &self.whitened),
            sd: (1.0 - dot(&projection, &projection)).max(0.0).sqrt(),
        }
    }

    /// Returns a setting's covariances with the points factorised so far, multiplied by the inverse Cholesky
    /// factor.
    fn projection(&self, positions: &[Option<f64>]) -> Vec<f64> {
        self.solved(
            self.points
                .iter()
                .map(|point| self.covariance(point.positions, positions)),
        )
    }

    fn solved(&self, right: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut solution = Vec::with_capacity(self.factor.len() + 1);
        for (row, value) in self.factor.iter().zip(right) {
            solution.push((value - dot(row, &solution)) / row[solution.len()]);
        }
        solution
    }

    /// Returns the Matérn 5/2 covariance between two settings.
    fn covariance(&self, one: &[Option<f64>], other: &[Option<f64>]) -> f64 {
        let mut square = 0.0;
        for (index, dimension) in self.space.dimensions().iter().enumerate() {
            square += self.scales[index]
                * match dimension.choices() {
                    Some(_) => CHOICE_DISTANCE * f64::from(one[index] != other[index]),
                    None => (one[index].unwrap_or(MIDDLE) - other[index].unwrap_or(MIDDLE)).powi(2),
                };
        }
        let distance = (5.0 * square).sqrt();
        (1.0 + distance + distance * distance / 3.0) * (-distance).exp()
    }
}

/// Returns the dot product over the length of the shorter slice.
fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| a * b).sum()
}
