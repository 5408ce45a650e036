//! A sequence's nominal times and costs, as arrays by position for SIMD code.
//!
//! Swapping positions i < j shifts the jobs between them by δ = pⱼ − pᵢ. Their cost is convex in δ,
//! so it changes by at least δ times the weight of the late ones among them. That bound takes O(1)
//! from prefix sums, and rejects most swaps.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

use super::curves::{Curves, positive_part};
use crate::simd::{F64_LANES as LANES, load};

/// A table of masks: the vector loaded at index `LANES` − k has ones in its first k lanes.
const FIRST_LANES: [f64; 2 * LANES] = [
    1., 1., 1., 1., 1., 1., 1., 1., 0., 0., 0., 0., 0., 0., 0., 0.,
];

/// A sequence's job data, times and costs, as arrays by position that are padded for vector loads.
pub(super) struct TardyColumns<'a> {
    curves: &'a Curves,
    pub order: Vec<usize>,
    pub duration: Vec<f64>,
    pub weight: Vec<f64>,
    pub due: Vec<f64>,
    pub start: Vec<f64>,
    /// Each job's completion time minus its due date.
    pub lateness: Vec<f64>,
    pub cost: Vec<f64>,
    /// The total weight of the late jobs before each position.
    pub late_weight: Vec<f64>,
}

/// The data of a vector of consecutive jobs, each as the earlier job of a move.
pub(super) struct Earlier<V> {
    pub duration: V,
    weight: V,
    due: V,
    start: V,
    cost: V,
    /// The total weight of the late jobs up to and including each of these positions.
    late_weight: V,
}

/// The data of the later job of a move, repeated in every vector lane.
#[derive(Clone, Copy)]
pub(super) struct Later<V> {
    pub duration: V,
    pub weight: V,
    pub cost: V,
    pub lateness: V,
    end: V,
    /// The latest start at which the job is on time: its due date minus its duration.
    latest_start: V,
    /// The total weight of the late jobs before this job.
    late_weight: V,
}

/// A vector of `f64` of the instruction set's native width.
pub(super) type Doubles<S> = <S as Simd>::f64s;

impl<'a> TardyColumns<'a> {
    pub fn new(curves: &'a Curves, order: &[usize]) -> Self {
        let column = || vec![0.0; order.len() + 2 * LANES];
        let mut timetable = Self {
            curves,
            order: order.to_vec(),
            duration: column(),
            weight: column(),
            due: column(),
            start: column(),
            lateness: column(),
            cost: column(),
            late_weight: column(),
        };
        timetable.refresh(0..order.len());
        timetable
    }

    pub fn n(&self) -> usize {
        self.order.len()
    }

    /// Recomputes the arrays after a change of `order` within these positions.
    #[inline(always)]
    fn refresh(&mut self, positions: Range<usize>) {
        let mut time = self.start[positions.start];
        let mut late_weight = self.late_weight[positions.start];
        for position in positions.clone() {
            let job = self.curves.jobs[self.order[position]];
            self.start[position] = time;
            self.late_weight[position] = late_weight;
            time += job.duration;

            let lateness = time - job.due;
            self.duration[position] = job.duration;
            self.weight[position] = job.weight;
            self.due[position] = job.due;
            self.lateness[position] = lateness;
            self.cost[position] = job.weight * positive_part(lateness);
            late_weight += job.weight * f64::from(lateness > 0.0);
        }

        let change = late_weight - self.late_weight[positions.end];
        if change != 0.0 {
            for sum in &mut self.late_weight[positions.end..] {
                *sum += change;
            }
        }
    }

    #[inline(always)]
    pub fn is_late(&self, position: usize) -> bool {
        self.lateness[position] > 0.0
    }

    /// Updates the columns after a change of `order` within these positions, and returns the total cost.
    pub fn update(&mut self, level: Level, positions: Range<usize>) -> f64 {
        dispatch!(level, simd => {
            self.refresh(positions);
            let mut sum = f64x8::splat(simd, 0.0);
            for at in (0..self.n()).step_by(LANES) {
                sum += load::<_, f64x8<_>>(simd, &self.cost, at);
            }
            add_lanes(sum)
        })
    }

    /// Returns the cost of the job at `position` if it were to start at `start`.
    #[inline(always)]
    pub fn cost_from(&self, position: usize, start: f64) -> f64 {
        self.weight[position] * positive_part(start + self.duration[position] - self.due[position])
    }

    /// Returns the change in cost from swapping the positions `i` < `j`.
    #[inline(always)]
    pub fn swap_change<S: Simd>(&self, simd: S, i: usize, j: usize) -> f64 {
        let shift = self.duration[j] - self.duration[i];
        let ends = self.cost_from(i, self.start[j] + shift) - self.cost[i]
            + (self.cost_from(j, self.start[i]) - self.cost[j]);

        let mut between = f64x8::splat(simd, 0.0);
        let mut at = i + 1;
        while at < j {
            let lateness: f64x8<S> = load(simd, &self.lateness, at);
            let weight: f64x8<S> = load(simd, &self.weight, at);
            let cost: f64x8<S> = load(simd, &self.cost, at);
            let counted: f64x8<S> = load(simd, &FIRST_LANES, LANES - (j - at).min(LANES));
            between += counted * (weight * (lateness + shift).max(0.0) - cost);
            at += LANES;
        }
        ends + add_lanes(between)
    }

    /// Iterates over the jobs at `positions` in SIMD vectors. The last vector may extend past the range.
    #[inline(always)]
    pub fn earlier<S: Simd>(
        &self,
        simd: S,
        positions: Range<usize>,
    ) -> impl Iterator<Item = Earlier<Doubles<S>>> {
        let lanes = <Doubles<S>>::LEN;
        let length = positions.len().next_multiple_of(lanes);
        let from = positions.start;

        let duration = self.duration[from..][..length].chunks_exact(lanes);
        let weight = self.weight[from..][..length].chunks_exact(lanes);
        let due = self.due[from..][..length].chunks_exact(lanes);
        let start = self.start[from..][..length].chunks_exact(lanes);
        let cost = self.cost[from..][..length].chunks_exact(lanes);
        let late_weight = self.late_weight[from + 1..][..length].chunks_exact(lanes);

        let columns = duration
            .zip(weight)
            .zip(due)
            .zip(start)
            .zip(cost)
            .zip(late_weight);
        columns.map(
            #[inline(always)]
            move |(((((duration, weight), due), start), cost), late_weight)| Earlier {
                duration: <Doubles<S>>::from_slice(simd, duration),
                weight: <Doubles<S>>::from_slice(simd, weight),
                due: <Doubles<S>>::from_slice(simd, due),
                start: <Doubles<S>>::from_slice(simd, start),
                cost: <Doubles<S>>::from_slice(simd, cost),
                late_weight: <Doubles<S>>::from_slice(simd, late_weight),
            },
        )
    }

    #[inline(always)]
    pub fn later<S: Simd>(&self, simd: S, j: usize) -> Later<Doubles<S>> {
        Later {
            duration: <Doubles<S>>::splat(simd, self.duration[j]),
            weight: <Doubles<S>>::splat(simd, self.weight[j]),
            cost: <Doubles<S>>::splat(simd, self.cost[j]),
            lateness: <Doubles<S>>::splat(simd, self.lateness[j]),
            end: <Doubles<S>>::splat(simd, self.start[j] + self.duration[j]),
            latest_start: <Doubles<S>>::splat(simd, self.due[j] - self.duration[j]),
            late_weight: <Doubles<S>>::splat(simd, self.late_weight[j]),
        }
    }
}

/// Returns the change in each job `i`'s cost if it finishes when job `j` does now.
#[inline(always)]
pub(super) fn postponing<S: Simd>(i: &Earlier<Doubles<S>>, j: &Later<Doubles<S>>) -> Doubles<S> {
    i.weight * (j.end - i.due).max(0.0) - i.cost
}

/// Returns the change in job `j`'s cost if it starts when each job `i` does now.
#[inline(always)]
pub(super) fn advancing<S: Simd>(i: &Earlier<Doubles<S>>, j: &Later<Doubles<S>>) -> Doubles<S> {
    j.weight * (i.start - j.latest_start).max(0.0) - j.cost
}

/// Returns a lower bound on the change in cost of the jobs between `i` and `j` if those two are swapped.
#[inline(always)]
pub(super) fn shifting<S: Simd>(i: &Earlier<Doubles<S>>, j: &Later<Doubles<S>>) -> Doubles<S> {
    (j.duration - i.duration) * (j.late_weight - i.late_weight)
}

/// Sums the lanes in a fixed order, so that every instruction set gives the same result.
#[inline(always)]
fn add_lanes<S: Simd>(lanes: f64x8<S>) -> f64 {
    let [a, b, c, d, e, f, g, h] = lanes.to_array();
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}
