//! SIMD helpers that time a job and sum its costs in sixteen scenarios at once.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use crate::simd::MAX_LANES as LANES;

/// One value for each scenario of a block.
pub(super) type Lanes = [f32; LANES];

/// A job's data in single precision, with times scaled so that the mean duration is between 1 and 2.
#[derive(Clone, Copy, Default)]
pub(super) struct ScaledJob {
    pub release: f32,
    pub due: f32,
    pub weight: f32,
}

impl ScaledJob {
    /// Returns the job's cost in each scenario, given its completion times.
    #[inline(always)]
    pub fn cost<S: Simd, const TARDINESS: bool>(self, simd: S, end: f32x16<S>) -> f32x16<S> {
        let zero = f32x16::splat(simd, 0.0);
        let cost = if TARDINESS {
            (end - self.due) * self.weight
        } else {
            f32x16::splat(simd, self.weight)
        };
        end.simd_gt(self.due).select(cost, zero)
    }

    /// Returns the job's completion time in each scenario, given when the machine becomes free.
    #[inline(always)]
    pub fn end<S: Simd>(self, simd: S, free: f32x16<S>, duration: &Lanes) -> f32x16<S> {
        free.max(self.release) + f32x16::load_array_ref(simd, duration)
    }
}

/// The sum and the sum of squares of a cost's deviations from the current mean, for each SIMD lane.
#[derive(Clone, Copy, Default)]
pub(super) struct LaneSums {
    pub sum: Lanes,
    pub squares: Lanes,
}

impl LaneSums {
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, cost: f32x16<S>) {
        self.sum = (f32x16::load_array_ref(simd, &self.sum) + cost).to_array();
        self.squares = (f32x16::load_array_ref(simd, &self.squares) + cost * cost).to_array();
    }
}

pub(super) fn total(values: &[f32]) -> f64 {
    values.iter().map(|&value| f64::from(value)).sum()
}
