//! Evaluates block exchanges and swaps in one machine's order with set-ups, sixteen moves at a time.
//!
//! There are no release dates, so each block that a move keeps together shifts by a constant. A job's cost is
//! convex in its completion time, so tangents bound a move's gain, and few moves need an exact evaluation.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};

use crate::model::{Objective, gcd};
use crate::simd::{MAX_LANES as LANES, lanes_within, load, set_bits};
use crate::solvers::shop::task::SearchTask;

/// The weight of the makespan as a tie-breaker, relative to the mean job weight. It favours less set-up time.
const END_WEIGHT: f32 = 0.01;
/// The smallest improvement that counts, relative to the horizon times the mean weight. Less may be rounding.
const MIN_GAIN: f32 = 1e-6;
/// The work counted for bounding sixteen moves, in vectorised job evaluations.
const WORK_PER_BOUND: usize = 8;

#[derive(Clone, Copy, Default)]
struct LinearTerms {
    duration: f32,
    /// The time after which the job costs its weight for each further unit of time.
    due: f32,
    weight: f32,
}

/// The time shifts caused by sixteen moves. Each moves the jobs at `first..second` behind those up to its lane's
/// position. In a swap, the job at that position also moves to the front.
struct Shifts<S: Simd> {
    first: usize,
    second: usize,
    /// The position of the first lane. The other lanes have the following positions.
    places: usize,
    /// The shifts of the first block, the second block, the job at the lane's position, and all later jobs.
    by: [f32x16<S>; 4],
}

pub(super) struct Exchanges {
    terms: Vec<LinearTerms>,
    setups: Vec<f32>,
    end_weight: f32,
    least_gain: f32,
    pub order: Vec<usize>,
    /// The order's cost, including the makespan term.
    pub value: f32,
    pub work: usize,
    level: Level,

    /// The time at which the machine is free before each position. Like the arrays below, it is padded for SIMD.
    free: Vec<f32>,
    starts: Vec<f32>,
    lateness: Vec<f32>,
    weights: Vec<f32>,
    /// The total weight of the late jobs before each position. `costs` holds their total cost.
    slopes: Vec<f32>,
    costs: Vec<f32>,
    /// The set-up matrix by position: row p, column q is for the job at q after the one at p − 1. `columns` is its
    /// transpose.
    rows: Vec<f32>,
    columns: Vec<f32>,
    stride: usize,
}

impl Exchanges {
    pub fn new(task: &SearchTask<'_>) -> Self {
        let scenario = task.scenario;
        let n = task.instance.n();
        let unit = gcd(scenario.durations.iter().chain(&*scenario.setups).copied()) as f64;
        let time = |ticks: i64| (ticks as f64 / unit) as f32;

        let terms = |job: usize| LinearTerms {
            duration: time(scenario.durations[job]),
            due: match task.objective {
                Objective::Tardiness => time(scenario.due[job]),
                _ => 0.0,
            },
            weight: match task.objective.is_sum() {
                true => task.instance.jobs()[job].w.0 as f32,
                false => 0.0,
            },
        };
        let terms: Vec<LinearTerms> = (0..n).map(terms).collect();
        let setups: Vec<f32> = scenario.setups.iter().copied().map(time).collect();
        let mean_weight = (terms.iter().map(|it| it.weight).sum::<f32>() / n as f32).max(1.0);
        let end_weight = if task.objective.is_sum() {
            END_WEIGHT * mean_weight
        } else {
            1.0
        };
        let horizon =
            terms.iter().map(|it| it.duration).sum::<f32>() + setups.iter().sum::<f32>() / n as f32;

        let stride = n + 1 + LANES;
        Self {
            terms,
            setups,
            end_weight,
            least_gain: MIN_GAIN * horizon * mean_weight,
            order: Vec::new(),
            value: 0.0,
            work: 0,
            level: task.level,
            free: vec![0.0; stride],
            starts: vec![0.0; stride],
            lateness: vec![0.0; stride],
            weights: vec![0.0; stride],
            slopes: vec![0.0; stride],
            costs: vec![0.0; stride],
            rows: vec![0.0; (n + 1) * stride],
            columns: vec![0.0; (n + 1) * stride],
            stride,
        }
    }

    /// Updates the tables after the jobs at the positions `changed` of `order` have changed.
    pub fn update(&mut self, changed: Range<usize>) {
        let n = self.order.len();
        let stride = self.stride;
        let row_before = |place: usize| {
            place
                .checked_sub(1)
                .map_or(0, |at| (self.order[at] + 1) * n)
        };
        for place in 0..=n {
            let setups = &self.setups[row_before(place)..][..n];
            let is_new_row = (changed.start + 1..=changed.end).contains(&place);
            for next in if is_new_row { 0..n } else { changed.clone() } {
                let setup = setups[self.order[next]];
                self.rows[place * stride + next] = setup;
                self.columns[next * stride + place] = setup;
            }
        }
        self.work += n * changed.len() / 2 + 2 * n;

        for (place, &job) in self.order.iter().enumerate().skip(changed.start) {
            let terms = self.terms[job];
            self.starts[place] = self.free[place] + self.rows[place * stride + place];
            self.free[place + 1] = self.starts[place] + terms.duration;
            let lateness = self.free[place + 1] - terms.due;
            self.lateness[place] = lateness;
            self.weights[place] = terms.weight;
            self.slopes[place + 1] =
                self.slopes[place] + if lateness > 0.0 { terms.weight } else { 0.0 };
            self.costs[place + 1] = self.costs[place] + terms.weight * lateness.max(0.0);
        }
        self.starts[n] = self.free[n];
        self.slopes[n + 1] = self.slopes[n];
        self.costs[n + 1] = self.costs[n];
        self.value = self.costs[n] + self.end_weight * self.free[n];
    }

    /// Makes the best improving move that begins at position `first`. Returns whether the cost fell.
    pub fn improve_at(&mut self, first: usize) -> bool {
        let Some(best) = dispatch!(self.level, simd => self.best_move(simd, first)) else {
            return false;
        };

        let before = self.value;
        let changed = first..best.place + usize::from(best.second.is_none());
        match best.second {
            Some(second) => self.order[changed.clone()].rotate_left(second - first),
            None => self.order.swap(first, best.place),
        }
        self.update(changed);
        self.value < before
    }

    #[inline(always)]
    fn best_move<S: Simd>(&mut self, simd: S, first: usize) -> Option<BestMove> {
        let n = self.order.len();
        let mut best = BestMove {
            delta: -self.least_gain,
            second: None,
            place: 0,
        };
        let mut work = 0;

        for second in first + 1..n {
            for places in (second + 1..=n).step_by(LANES) {
                let shifts = self.exchange(simd, first, second, places);
                let lanes = lanes_within(places, LANES, &(0..n + 1));
                if let Some((delta, place)) =
                    self.least_delta(simd, &shifts, lanes, best.delta, &mut work)
                {
                    best = BestMove {
                        delta,
                        second: Some(second),
                        place,
                    };
                }
            }
        }
        for places in (first + 2..n).step_by(LANES) {
            let shifts = self.swap(simd, first, places);
            let lanes = lanes_within(places, LANES, &(0..n));
            if let Some((delta, place)) =
                self.least_delta(simd, &shifts, lanes, best.delta, &mut work)
            {
                best = BestMove {
                    delta,
                    second: None,
                    place,
                };
            }
        }

        self.work += work;
        (best.place > 0).then_some(best)
    }

    #[inline(always)]
    fn exchange<S: Simd>(&self, simd: S, first: usize, second: usize, places: usize) -> Shifts<S> {
        let at = |list: &[f32], row: usize| -> f32x16<S> {
            load(simd, list, row * self.stride + places)
        };
        let forward =
            self.free[first] + self.rows[first * self.stride + second] - self.starts[second];
        let back = at(&self.free, 0) + at(&self.columns, first) + (forward - self.starts[first]);
        let rest = back + at(&self.rows, second) - at(&self.starts, 0) + self.free[second];
        Shifts {
            first,
            second,
            places,
            by: [back, f32x16::splat(simd, forward), rest, rest],
        }
    }

    #[inline(always)]
    fn swap<S: Simd>(&self, simd: S, first: usize, places: usize) -> Shifts<S> {
        let at = |list: &[f32], row: usize, ahead: usize| -> f32x16<S> {
            load(simd, list, row * self.stride + places + ahead)
        };
        let second = first + 1;
        let forward = at(&self.rows, first, 0) - at(&self.starts, 0, 0) + self.free[first];
        let between =
            forward + at(&self.free, 0, 1) + at(&self.columns, second, 1) - self.starts[second];
        let back =
            between + at(&self.free, 0, 0) + at(&self.columns, first, 0) - self.starts[first];
        let rest = back + at(&self.rows, second, 1) - at(&self.starts, 0, 1) + self.free[second];
        Shifts {
            first,
            second,
            places,
            by: [back, between, forward, rest],
        }
    }

    /// Returns the lowest change in cost among the moves in `lanes`, with its position, if it is below `most`.
    #[inline(always)]
    fn least_delta<S: Simd>(
        &self,
        simd: S,
        shifts: &Shifts<S>,
        lanes: u64,
        most: f32,
        work: &mut usize,
    ) -> Option<(f32, usize)> {
        let n = self.order.len();
        let Shifts {
            first,
            second,
            places,
            by,
        } = *shifts;
        let zero = f32x16::splat(simd, 0.0);
        let slopes: f32x16<S> = load(simd, &self.slopes, places);
        let costs: f32x16<S> = load(simd, &self.costs, places);
        let shifted = |place: usize, shift: f32x16<S>| {
            (shift + self.lateness[place]).max(zero) * self.weights[place]
        };

        // The job at the lane's place is costed exactly, and no block can gain more than it costs.
        let own_lateness: f32x16<S> = load(simd, &self.lateness, places);
        let next_slopes: f32x16<S> = load(simd, &self.slopes, places + 1);
        let next_costs: f32x16<S> = load(simd, &self.costs, places + 1);
        let weights: f32x16<S> = load(simd, &self.weights, places);
        let own = (own_lateness + by[2]).max(zero) * weights;
        let between =
            (costs - self.costs[second] + by[1] * (slopes - self.slopes[second])).max(zero);
        let rest = (by[3] * (-next_slopes + self.slopes[n]) - next_costs + self.costs[n]).max(zero);
        let others = own + between + rest + by[3] * self.end_weight;
        let old = self.costs[n] - self.costs[first];
        let tangent = by[0] * (self.slopes[second] - self.slopes[first])
            + (self.costs[second] - self.costs[first]);
        *work += WORK_PER_BOUND;
        let is_hopeless = |cost: f32x16<S>| cost.simd_lt(old + most).to_bitmask() & lanes == 0;
        if is_hopeless(others + tangent) {
            return None;
        }

        // The first block goes far, so its tangent is the weakest.
        let mut cost = zero;
        for place in first..second {
            cost += shifted(place, by[0]);
        }
        *work += second - first;
        if is_hopeless(others + cost) {
            return None;
        }

        let own_places = f32x16::from_fn(simd, |lane| (places + lane) as f32);
        for place in second..n {
            let behind = own_places.simd_eq(place as f32).select(by[2], by[3]);
            cost += shifted(
                place,
                own_places.simd_gt(place as f32).select(by[1], behind),
            );
        }
        *work += 2 * (n - second);
        let deltas = cost + by[3] * self.end_weight - old;
        let gaining = deltas.simd_lt(most).to_bitmask() & lanes;
        let deltas = deltas.to_array();
        let best = set_bits(gaining).min_by(|&a, &b| deltas[a].total_cmp(&deltas[b]))?;
        Some((deltas[best], places + best))
    }
}

#[derive(Clone, Copy)]
struct BestMove {
    delta: f32,
    /// The position at which the second block begins, or `None` for a swap.
    second: Option<usize>,
    place: usize,
}
