//! Computes the risk-adjusted cost W = c·E + (1 − c)·√Var of a sequence, and of its neighbours incrementally.

use fearless_simd::Level;

use super::variances::{Variance, Variances};
use crate::model::{Halt, Stop};
use crate::solvers::blend::Blend;
use crate::uncertainty::{Erlang, NEGLIGIBLE, Placed};

/// The tolerance within which two objective values count as equal.
const TIE: f64 = 1e-9;
/// The objective's rounding error, as a fraction of the total weight. It exceeds `TIE` only for large weights.
const RELATIVE_ROUNDING: f64 = 1e-14;

pub(super) struct BlendedCost<'a> {
    pub model: &'a Erlang,
    c: Blend,
    variances: Variances<'a>,
    /// The jobs of the current sequence with their completion times, by position.
    pub placed: Vec<Placed>,
    /// For each position, the covariance between that job's being late and the total cost.
    exposure: Vec<f64>,
    /// The jobs that may be either late or on time. It is empty if only the mean counts.
    uncertain: Vec<Placed>,
    positions: Vec<usize>,
    mean: f64,
    sd: f64,
    /// The uncertain jobs of the neighbouring sequence that is being evaluated.
    candidate: Vec<Placed>,
}

/// A swap or an insertion, which rearranges the positions `first..=last`.
pub(super) struct Change<'a> {
    pub first: usize,
    /// The new completion time of the job that is now at `first`.
    pub first_end: i64,
    pub last: usize,
    pub last_end: i64,
    /// The positions between the two ends, except those whose jobs stay certainly late or certainly on time.
    pub shifted: &'a [usize],
    pub shift: i64,
}

impl<'a> BlendedCost<'a> {
    /// Creates an evaluator with no sequence. Call [`Self::place`] before anything else.
    pub fn new(model: &'a Erlang, c: Blend, reading: Variance, level: Level) -> Self {
        Self {
            model,
            c,
            variances: Variances::new(model, reading, level),
            placed: Vec::new(),
            exposure: Vec::new(),
            uncertain: Vec::new(),
            positions: Vec::new(),
            mean: 0.0,
            sd: 0.0,
            candidate: Vec::new(),
        }
    }

    pub fn value(&self) -> f64 {
        self.c.of(self.mean, self.sd)
    }

    pub fn uncertain_jobs(&self) -> usize {
        self.uncertain.len()
    }

    /// Returns the work spent on covariances so far, as a deterministic estimate in nanoseconds.
    pub fn work(&self) -> u64 {
        self.variances.covariances.work
    }

    pub fn tolerance(&self) -> f64 {
        f64::max(TIE, RELATIVE_ROUNDING * self.model.total_weight())
    }

    /// Makes `order` the current sequence, and computes the mean and variance of its cost.
    pub fn place(&mut self, order: &[usize], stop: &Stop) -> Result<(), Halt> {
        let jobs = self.model.jobs();
        self.variances.covariances.trim_cache();
        self.placed.clear();
        self.placed.extend(self.model.chances(order));
        self.mean = self
            .placed
            .iter()
            .map(|one| jobs[one.job].weight * one.late)
            .sum();

        self.positions.clear();
        self.uncertain.clear();
        for (position, &one) in self.placed.iter().enumerate() {
            if !self.c.ignores_spread() && one.is_uncertain() {
                self.positions.push(position);
                self.uncertain.push(one);
            }
        }

        let variance = self.variance_and_exposures(stop)?;
        self.variances.set_current(&self.uncertain, variance);
        self.sd = variance.sqrt();
        Ok(())
    }

    /// Returns the variance of the cost, and fills in `exposure` from the same covariances.
    fn variance_and_exposures(&mut self, stop: &Stop) -> Result<f64, Halt> {
        let jobs = self.model.jobs();
        self.exposure.clear();
        self.exposure.resize(self.placed.len(), 0.0);

        let mut variance = 0.0;
        for (row, (one, &position)) in self.uncertain.iter().zip(&self.positions).enumerate() {
            stop.check()?;
            let weight = jobs[one.job].weight;
            let covariances = self.variances.covariances.row(one, &self.uncertain[..row]);

            let mut with_earlier = 0.0;
            let others = self.uncertain.iter().zip(&self.positions);
            for ((other, &at), covariance) in others.zip(covariances) {
                with_earlier += jobs[other.job].weight * covariance;
                self.exposure[at] += weight * covariance;
            }

            self.exposure[position] = with_earlier + weight * one.variance();
            let own = self.variances.reading.factor(weight) * one.variance();
            variance += 2.0 * weight * with_earlier + own;
        }
        Ok(variance)
    }

    /// Returns a job's term in a lower bound on the objective's change, as a function of its probability q of being late.
    ///
    /// By Cauchy–Schwarz √Var(F′) ≥ Cov(F′, F) / √Var(F), which is a sum over jobs. F rises with
    /// every duration, so the outcomes in which a delayed job turns late cost on average no less
    /// than all those in which it was on time. Its covariance K with F therefore falls by at most
    /// Δq · K / (1 − q), and likewise by |Δq| · K / q if it advances.
    pub fn share(&self, position: usize) -> RiskShare {
        let Placed { job, late, .. } = self.placed[position];
        let weight = self.model.jobs()[job].weight;
        let c = self.c.get();
        let per_covariance = if self.sd > 0.0 {
            (1.0 - c) / self.sd
        } else {
            0.0
        };

        // The printed variance is no variance. It takes the weaker √(V − y) ≥ √V − y/√V, and a term
        // for its first sum.
        let is_printed = self.variances.reading == Variance::Printed;
        let doubling = if is_printed { 2.0 } else { 1.0 };
        let misprint = if is_printed {
            (weight * weight - weight).abs()
        } else {
            0.0
        };

        let covariance = doubling * weight * self.exposure[position];
        let spread_slope =
            |chance: f64| per_covariance * (covariance / chance.max(NEGLIGIBLE) + misprint);
        RiskShare {
            late,
            rising: c * weight - spread_slope(1.0 - late),
            falling: c * weight + spread_slope(late),
        }
    }

    /// Returns the risk-adjusted cost after the move, if it is below `limit`.
    pub fn value_after(
        &mut self,
        change: &Change,
        limit: f64,
        stop: &Stop,
    ) -> Result<Option<f64>, Halt> {
        let mean = self.place_candidate(change);
        let room = limit - self.c.get() * mean;
        if room <= 0.0 || self.c.ignores_spread() {
            return Ok((room > 0.0).then_some(mean));
        }

        let most_variance = (room / (1.0 - self.c.get())).powi(2);
        let variance = self
            .variances
            .below(&mut self.candidate, most_variance, stop)?;
        Ok(variance.map(|variance| self.c.of(mean, variance.sqrt())))
    }

    /// Lists the jobs that are uncertain after the move in `candidate`, and returns the new expected cost.
    fn place_candidate(&mut self, change: &Change) -> f64 {
        let model = self.model;
        let rearranged = self.placed[change.first].end..=self.placed[change.last].end;
        let unmoved = self
            .uncertain
            .iter()
            .filter(|one| !rearranged.contains(&one.end));
        self.candidate.clear();
        self.candidate.extend(unmoved);

        let mut mean = self.mean;
        let mut move_to = |one: &Placed, end: i64| {
            let moved = Placed {
                job: one.job,
                end,
                late: model.late(one.job, end),
            };
            mean += model.jobs()[one.job].weight * (moved.late - one.late);
            if moved.is_uncertain() {
                self.candidate.push(moved);
            }
        };
        move_to(&self.placed[change.first], change.first_end);
        move_to(&self.placed[change.last], change.last_end);
        for one in change
            .shifted
            .iter()
            .map(|&position| &self.placed[position])
        {
            move_to(one, one.end + change.shift);
        }
        mean
    }
}

/// A concave, piecewise linear function of a job's probability of being late. See [`BlendedCost::share`].
#[derive(Clone, Copy)]
pub(super) struct RiskShare {
    late: f64,
    /// The slope above the current probability. `falling` is the slope below it.
    rising: f64,
    falling: f64,
}

impl RiskShare {
    #[inline(always)]
    pub fn at(&self, late: f64) -> f64 {
        let slope = if late > self.late {
            self.rising
        } else {
            self.falling
        };
        (late - self.late) * slope
    }

    /// Returns the function's minimum over the probabilities from `low` to `high`.
    #[inline(always)]
    pub fn over(&self, low: f64, high: f64) -> f64 {
        self.at(low).min(self.at(high))
    }
}
