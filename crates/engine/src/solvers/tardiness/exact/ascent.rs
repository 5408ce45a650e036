//! Shor's r-algorithm (Shor and Zhurbenko 1971), which maximises a concave function from its subgradients.
//!
//! Plain subgradient steps zigzag across the ridges of a Lagrangian bound. This method shrinks space
//! along the difference of successive subgradients, which lies across the ridge, and so learns a
//! metric in which the way up is direct.

use fearless_simd::{Level, dispatch};

use crate::simd::dot_above;

/// The space dilation coefficient, applied at each change of direction. The literature uses 2 to 4.
const DILATION: f64 = 3.0;
/// The factor by which the step size grows with each further step in the same direction.
const STEP_GROWTH: f64 = 1.3;
const STEP_DECAY: f64 = 0.95;

pub(super) struct RAlgorithm {
    /// The current point, at which the next subgradient is to be evaluated.
    pub point: Vec<f64>,
    /// The matrix H of the dilated space's metric, in row-major order.
    metric: Vec<f64>,
    /// The subgradient g at the last change of direction. The point moves along `direction`, which is Hg.
    gradient: Vec<f64>,
    direction: Vec<f64>,
    step: f64,
    steps_since_turn: u32,
    level: Level,
}

impl RAlgorithm {
    /// Starts at `point`. `scales` estimates how far each coordinate will have to move.
    pub fn new(point: Vec<f64>, scales: &[f64], level: Level) -> Self {
        let n = point.len();
        let mut metric = vec![0.0; n * n];
        for (index, scale) in scales.iter().enumerate() {
            metric[index * n + index] = scale * scale;
        }

        Self {
            point,
            metric,
            gradient: vec![0.0; n],
            direction: vec![0.0; n],
            step: 1.0,
            level,
            steps_since_turn: 0,
        }
    }

    /// Returns to an earlier point, but keeps the metric learnt so far.
    pub fn restart(&mut self, point: &[f64]) {
        self.point.copy_from_slice(point);

        self.direction.fill(0.0);
        self.steps_since_turn = 0;
    }

    /// Returns the work of one step, in units of about a nanosecond.
    pub fn work_per_step(&self) -> u64 {
        self.metric.len() as u64 / 2
    }

    /// Takes one step, given a subgradient at the current point.
    pub fn advance(&mut self, gradient: &[f64]) {
        if self.dot(&self.direction, gradient) > 0.0 {
            self.step *= STEP_GROWTH;
        } else {
            if self.steps_since_turn == 1 {
                self.step *= STEP_DECAY;
            }
            self.turn(gradient);
        }
        self.steps_since_turn += 1;

        let length = self.step / self.dot(&self.direction, &self.gradient).sqrt();
        if length.is_finite() {
            for (coordinate, along) in self.point.iter_mut().zip(&self.direction) {
                *coordinate += length * along;
            }
        }
    }

    /// Changes direction, updating H ← H − (1 − 1/α²) Hr (Hr)ᵀ / rᵀHr, where r is the change in the subgradient.
    fn turn(&mut self, gradient: &[f64]) {
        let n = gradient.len();
        let rows = self.metric.chunks(n);
        let mut direction: Vec<f64> = rows.map(|row| self.dot(row, gradient)).collect();

        let across = difference(&direction, &self.direction);
        let norm = self.dot(&across, &difference(gradient, &self.gradient));
        let shrink = (1.0 - 1.0 / (DILATION * DILATION)) / norm;
        if self.steps_since_turn > 0 && norm > 0.0 && shrink.is_finite() {
            dispatch!(self.level, _ => {
                for (row, own) in self.metric.chunks_mut(n).zip(&across) {
                    subtract(row, shrink * own, &across);
                }
            });
            subtract(
                &mut direction,
                shrink * self.dot(&across, gradient),
                &across,
            );
        }

        self.direction = direction;
        self.gradient.copy_from_slice(gradient);
        self.steps_since_turn = 0;
    }

    fn dot(&self, a: &[f64], b: &[f64]) -> f64 {
        dot_above(self.level, a, b, 0.0)
    }
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

#[inline(always)]
fn subtract(values: &mut [f64], factor: f64, other: &[f64]) {
    for (value, other) in values.iter_mut().zip(other) {
        *value -= factor * other;
    }
}
