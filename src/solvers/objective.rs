//! W = c·E + (1 − c)·√Var of a current sequence, and of the sequences one move away.

use fearless_simd::Level;
use serde::{Deserialize, Serialize};

use super::variances::{Variance, Variances};
use crate::problem::{Halt, Stop};
use crate::uncertainty::{Erlang, Uncertain};

/// The weight c of the mean in W, from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "f64")]
pub(crate) struct Blend(f64);

impl Blend {
    pub fn get(self) -> f64 {
        self.0
    }
}

impl Default for Blend {
    fn default() -> Self {
        Self(0.8)
    }
}

impl TryFrom<f64> for Blend {
    type Error = String;

    fn try_from(c: f64) -> Result<Self, String> {
        if (0.0..=1.0).contains(&c) {
            Ok(Self(c.abs()))
        } else {
            Err(format!("c must be from 0 to 1, not {c}"))
        }
    }
}

pub(super) struct Objective<'a> {
    pub model: &'a Erlang,
    c: f64,
    variances: Variances<'a>,
    /// The current sequence, by position.
    pub placed: Vec<Uncertain>,
    /// Cov(the job is late, the cost), by position.
    exposure: Vec<f64>,
    /// The uncertain jobs and their positions. With c = 1 they do not matter, and are left out.
    uncertain: Vec<Uncertain>,
    positions: Vec<usize>,
    mean: f64,
    sd: f64,
    candidate: Vec<Uncertain>,
}

impl<'a> Objective<'a> {
    /// Call [`Self::place`] before anything else.
    pub fn new(model: &'a Erlang, c: Blend, reading: Variance, level: Level) -> Self {
        Self {
            model,
            c: c.0,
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
        self.c * self.mean + (1.0 - self.c) * self.sd
    }

    pub fn uncertain_jobs(&self) -> usize {
        self.uncertain.len()
    }

    /// Roughly the nanoseconds spent on covariances, counted the same on every machine.
    pub fn work(&self) -> u64 {
        self.variances.covariances.work
    }

    /// 10^−9, or the rounding error of very large weights.
    pub fn tolerance(&self) -> f64 {
        f64::max(1e-9, 1e-14 * self.model.total_weight())
    }

    /// Makes `order` the current sequence.
    pub fn place(&mut self, order: &[usize], stop: &Stop) -> Result<(), Halt> {
        let jobs = self.model.jobs();
        self.variances.covariances.tidy();
        self.placed.clear();
        self.placed.extend(self.model.chances(order));
        self.mean = self
            .placed
            .iter()
            .map(|one| jobs[one.job].weight * one.late)
            .sum();
        self.exposure.clear();
        self.exposure.resize(order.len(), 0.0);
        self.positions.clear();
        self.positions
            .extend((0..order.len()).filter(|&at| self.c < 1.0 && self.placed[at].is_uncertain()));
        self.uncertain.clear();
        self.uncertain
            .extend(self.positions.iter().map(|&at| self.placed[at]));
        let mut variance = 0.0;
        for (row, (one, &position)) in self.uncertain.iter().zip(&self.positions).enumerate() {
            stop.check()?;
            let (weight, mut earlier) = (jobs[one.job].weight, 0.0);
            let covariances = self.variances.covariances.row(one, &self.uncertain[..row]);
            for ((other, &at), covariance) in
                self.uncertain.iter().zip(&self.positions).zip(covariances)
            {
                earlier += jobs[other.job].weight * covariance;
                self.exposure[at] += weight * covariance;
            }
            self.exposure[position] = earlier + weight * one.variance();
            variance +=
                2.0 * weight * earlier + self.variances.reading.factor(weight) * one.variance();
        }
        self.variances.set_current(&self.uncertain, variance);
        self.sd = variance.sqrt();
        Ok(())
    }

    /// The job's share in a lower bound on the change of W, as a function of its new late chance.
    ///
    /// By Cauchy–Schwarz √Var(F′) ≥ Cov(F′, F) / √Var(F), which is a sum over jobs. F rises with every duration, so
    /// the outcomes in which a delayed job turns late cost on average no less than all those in which it was on time.
    /// Its covariance K with F therefore falls by at most Δq · K / (1 − q), and likewise by |Δq| · K / q if it advances.
    pub fn share(&self, position: usize) -> Share {
        let Uncertain { job, late, .. } = self.placed[position];
        let weight = self.model.jobs()[job].weight;
        let per_covariance = if self.sd > 0.0 {
            (1.0 - self.c) / self.sd
        } else {
            0.0
        };
        // The printed variance is no variance. It takes the weaker √(V − y) ≥ √V − y/√V, and a term for its first sum.
        let (doubling, misprint) = match self.variances.reading {
            Variance::Corrected => (1.0, 0.0),
            Variance::Printed => (2.0, (weight * weight - weight).abs()),
        };
        let relief = |chance: f64| {
            per_covariance
                * (doubling * weight * self.exposure[position] / chance.max(1e-14) + misprint)
        };
        Share {
            late,
            rising: self.c * weight - relief(1.0 - late),
            falling: self.c * weight + relief(late),
        }
    }

    /// W after the change, if it is below `limit`.
    pub fn value_after(
        &mut self,
        change: &Change,
        limit: f64,
        stop: &Stop,
    ) -> Result<Option<f64>, Halt> {
        let (model, jobs) = (self.model, self.model.jobs());
        let (first, last) = (self.placed[change.first].end, self.placed[change.last].end);
        self.candidate.clear();
        self.candidate.extend(
            self.uncertain
                .iter()
                .filter(|one| one.end < first || one.end > last),
        );
        let mut mean = self.mean;
        let mut relocate = |one: &Uncertain, end: i64| {
            let moved = Uncertain {
                job: one.job,
                end,
                late: model.late(one.job, end),
            };
            mean += jobs[one.job].weight * (moved.late - one.late);
            if moved.is_uncertain() {
                self.candidate.push(moved);
            }
        };
        relocate(&self.placed[change.first], change.first_end);
        relocate(&self.placed[change.last], change.last_end);
        for &position in change.shifted {
            relocate(
                &self.placed[position],
                self.placed[position].end + change.shift,
            );
        }
        let room = limit - self.c * mean;
        if room <= 0.0 || self.c == 1.0 {
            return Ok((room > 0.0).then_some(mean));
        }
        let variance =
            self.variances
                .below(&mut self.candidate, (room / (1.0 - self.c)).powi(2), stop)?;
        Ok(variance.map(|variance| self.c * mean + (1.0 - self.c) * variance.sqrt()))
    }
}

/// A swap or an insertion, which rearranges the positions `first..=last`.
pub(super) struct Change<'a> {
    pub first: usize,
    pub first_end: i64,
    pub last: usize,
    pub last_end: i64,
    /// The positions strictly between, less any whose job stays surely late or surely on time.
    pub shifted: &'a [usize],
    pub shift: i64,
}

/// A concave function of a job's late chance, zero at the present one. See [`Objective::share`].
#[derive(Clone, Copy)]
pub(super) struct Share {
    late: f64,
    /// The slopes above and below the present chance.
    rising: f64,
    falling: f64,
}

impl Share {
    #[inline(always)]
    pub fn at(&self, late: f64) -> f64 {
        (late - self.late)
            * if late > self.late {
                self.rising
            } else {
                self.falling
            }
    }

    /// The least value for a late chance from `low` to `high`.
    #[inline(always)]
    pub fn over(&self, low: f64, high: f64) -> f64 {
        self.at(low).min(self.at(high))
    }
}
