//! A Lagrangian lower bound that prices the machine's time. It needs no grid, so times may have any precision.
//!
//! Let Y(t) be the price of all time up to t, and μⱼ the least that job j pays at any completion t,
//! its cost there and Y(t) − Y(t − pⱼ) together. A sequence uses all time once, so it costs at least
//! Σ μⱼ − Y(P). Y is linear between knots, so the least is where the job starts or ends at a knot,
//! or ends at its due date. No expected tardiness is below the nominal one, so this bounds E too.

use super::ascent::RAlgorithm;
use super::state::ProofState;
use crate::model::Halt;
use crate::solvers::tardiness::curves::{Curve, Curves, positive_part};

/// The maximum number of knots in the price function. More take longer to optimise than they are worth.
const MAX_KNOTS: usize = 250;
const JOBS_PER_KNOT: usize = 2;
const ROUNDS_PER_KNOT: usize = 3;
/// The factor on the number of iterations when no later stage will improve the bound.
const ROUNDS_WHEN_FINAL: usize = 4;
const WORK_PER_JOB_AND_KNOT: u64 = 6;
/// The initial step size, as a fraction of the mean price drop at a knot.
const FIRST_STEP: f64 = 1.0;
/// The rounding error of a job's payment, as a fraction of the largest price.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// A piecewise linear function that gives the total price of the machine's time up to each moment.
#[derive(Clone)]
pub(super) struct CumulativePrices {
    /// The times of the function's knots, from 0 to the total duration.
    knots: Vec<f64>,
    /// The function's slope after each knot.
    rates: Vec<f64>,
    /// The function's value at each knot.
    totals: Vec<f64>,
}

pub(super) struct CapacityBound {
    pub prices: CumulativePrices,
    /// Each job's minimum, over completion times, of its cost plus the price of the time that it uses.
    pub payments: Vec<f64>,
    /// The lower bound: the sum of the payments, minus the price of all time and minus `margin`.
    pub bound: f64,
    /// A margin that exceeds the rounding error of a sum of payments.
    pub margin: f64,
}

/// The completion time at which a job's cost plus the price of its time is lowest, with that total.
struct CheapestEnd {
    payment: f64,
    end: f64,
}

impl CumulativePrices {
    /// Sets the function from the amounts by which its slope drops at each knot.
    fn set_drops(&mut self, drops: &[f64]) {
        let mut rate = 0.0;
        for (own, drop) in self.rates.iter_mut().zip(drops).rev() {
            rate += drop;
            *own = rate;
        }
        for knot in 0..self.rates.len() {
            self.totals[knot + 1] = self.within(knot, self.knots[knot + 1]);
        }
    }

    fn horizon(&self) -> f64 {
        self.knots[self.rates.len()]
    }

    fn knot_before(&self, time: f64) -> usize {
        self.knots[1..self.rates.len()].partition_point(|&knot| knot <= time)
    }

    #[inline(always)]
    fn within(&self, knot: usize, time: f64) -> f64 {
        self.totals[knot] + self.rates[knot] * (time - self.knots[knot])
    }

    pub fn at(&self, time: f64) -> f64 {
        self.within(self.knot_before(time), time)
    }

    pub fn total(&self) -> f64 {
        self.totals[self.rates.len()]
    }

    fn cheapest(&self, job: Curve) -> CheapestEnd {
        let cost = |end: f64| job.weight * positive_part(end - job.due);
        let end = job.due.min(self.horizon()).max(job.duration);
        let mut best = CheapestEnd {
            payment: cost(end) + self.at(end) - self.at(end - job.duration),
            end,
        };

        // The knots before the job's start and before its end, as it slides along.
        let mut first = 0;
        let mut last = self.knot_before(job.duration);
        let mut end = job.duration;
        loop {
            let time_paid = self.within(last, end) - self.within(first, end - job.duration);
            let payment = cost(end) + time_paid;
            if payment < best.payment {
                best = CheapestEnd { payment, end };
            }
            if end >= self.horizon() {
                return best;
            }

            let starting_at_knot = self.knots[first + 1] + job.duration;
            let ending_at_knot = self.knots[last + 1];
            let starts_first = starting_at_knot < ending_at_knot;
            end = if starts_first {
                starting_at_knot
            } else {
                ending_at_knot
            };
            first += usize::from(starts_first);
            last = (last + usize::from(!starts_first)).min(self.rates.len() - 1);
        }
    }

    /// Computes the lower bound, and writes its subgradient to `overloads`: the work before each knot minus the time.
    fn evaluate(&self, curves: &Curves, overloads: &mut [f64]) -> CapacityBound {
        overloads.fill(0.0);
        let mut payments = Vec::with_capacity(curves.n());
        for &job in &curves.jobs {
            let CheapestEnd { payment, end } = self.cheapest(job);
            payments.push(payment);

            let start = end - job.duration;
            let knots = self.knot_before(start)..=self.knot_before(end);
            for (overload, knot) in overloads[knots.clone()].iter_mut().zip(knots) {
                *overload += end.min(self.knots[knot + 1]) - start.max(self.knots[knot]);
            }
        }

        let mut work = 0.0;
        for (overload, knot) in overloads.iter_mut().zip(&self.knots[1..]) {
            work += *overload;
            *overload = work - knot;
        }

        let steepest = self
            .rates
            .iter()
            .fold(0.0, |most, rate| rate.abs().max(most));
        let total_paid: f64 = payments.iter().sum();
        let largest = steepest * self.horizon() + total_paid.abs();
        let margin = ROUNDING * (curves.n() + self.knots.len()) as f64 * largest;
        CapacityBound {
            prices: self.clone(),
            payments,
            bound: total_paid - self.total() - margin,
            margin,
        }
    }
}

pub(super) fn tune(proof: &mut ProofState<'_, '_>, is_final: bool) -> Result<CapacityBound, Halt> {
    let curves = proof.curves;
    let (mut prices, drops) = first_prices(curves, proof.incumbent.order());
    let knots = drops.len();
    let scales = vec![FIRST_STEP * drops.iter().sum::<f64>() / knots as f64; knots];
    let mut ascent = RAlgorithm::new(drops, &scales, proof.search.level);

    let mut overloads = vec![0.0; knots];
    prices.set_drops(&ascent.point);
    let mut best = prices.evaluate(curves, &mut overloads);

    let rounds = ROUNDS_PER_KNOT * knots * if is_final { ROUNDS_WHEN_FINAL } else { 1 };
    let work = WORK_PER_JOB_AND_KNOT * (curves.n() * knots) as u64 + ascent.work_per_step();
    for _ in 0..rounds {
        if best.bound > proof.target() || !proof.spend(work)? {
            break;
        }
        ascent.advance(&overloads);
        prices.set_drops(&ascent.point);

        let capacity = prices.evaluate(curves, &mut overloads);
        if capacity.bound > best.bound {
            best = capacity;
        }
    }
    Ok(best)
}

/// Returns initial prices, with knots at some of the order's completion times, and the slope's drop at each. A drop
/// is the marginal cost of delaying the jobs that finish just before the knot.
fn first_prices(curves: &Curves, order: &[usize]) -> (CumulativePrices, Vec<f64>) {
    let jobs_per_knot = order.len().div_ceil(MAX_KNOTS).max(JOBS_PER_KNOT);
    let mut knots = vec![0.0];
    let mut drops = Vec::new();

    let mut end = 0;
    for jobs in order.chunks(jobs_per_knot) {
        let mut drop = 0.0;
        for &job in jobs {
            let steps = curves.jobs[job].steps;
            end += steps;
            let rise = curves.cost(job, end + steps) - curves.cost(job, end - steps);
            drop += rise / (2.0 * curves.jobs[job].duration);
        }
        knots.push(end as f64 * curves.step);
        drops.push(drop);
    }

    let prices = CumulativePrices {
        rates: vec![0.0; drops.len()],
        totals: vec![0.0; knots.len()],
        knots,
    };
    (prices, drops)
}
