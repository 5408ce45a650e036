//! W = c·E + (1 − c)·√Var of a current sequence, and of the sequences one move away.

use fearless_simd::Level;
use serde::{Deserialize, Serialize};

use crate::problem::{Halt, Stop};
use crate::uncertainty::{Covariances, Erlang, Uncertain};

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
        if (0.0..=1.0).contains(&c) { Ok(Self(c.abs())) } else { Err(format!("c must be from 0 to 1, not {c}")) }
    }
}

/// What multiplies q(1 − q) in the variance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Variance {
    /// w²
    #[default]
    Corrected,
    /// w
    Printed,
}

impl Variance {
    pub fn factor(self, weight: f64) -> f64 {
        if self == Self::Corrected { weight * weight } else { weight }
    }
}

/// What is known of the variance of one set of placed jobs.
#[derive(Clone, Copy, Default)]
struct Known {
    fingerprint: u64,
    at_least: f64,
    exact: bool,
}

/// Lines a·x + b, each above the most that a change x in one job's late chance can take from Cov(cost after, cost now).
type Ceilings = [(f64, f64); 3];

pub(super) struct Objective<'a> {
    pub model: &'a Erlang,
    c: f64,
    reading: Variance,
    covariances: Covariances<'a>,
    known: Vec<Known>,
    /// The current sequence, by position.
    pub placed: Vec<Uncertain>,
    /// Cov(the job is late, the cost), by position.
    exposure: Vec<f64>,
    uncertain: Vec<Uncertain>,
    mean: f64,
    sd: f64,
    rising: Ceilings,
    falling: Ceilings,
    candidate: Vec<Uncertain>,
    /// Pairs of jobs looked at so far: a measure of work that does not depend on the machine.
    pub pairs: u64,
}

impl<'a> Objective<'a> {
    /// Call [`Self::place`] before anything else.
    pub fn new(model: &'a Erlang, c: Blend, reading: Variance, level: Level) -> Self {
        Self {
            model,
            c: c.0,
            reading,
            covariances: Covariances::new(model, level),
            known: vec![Known::default(); (model.jobs().len().pow(2) / 2).min(1 << 16).next_power_of_two()],
            placed: Vec::new(),
            exposure: Vec::new(),
            uncertain: Vec::new(),
            mean: 0.0,
            sd: 0.0,
            rising: Ceilings::default(),
            falling: Ceilings::default(),
            candidate: Vec::new(),
            pairs: 0,
        }
    }

    pub fn value(&self) -> f64 {
        self.c * self.mean + (1.0 - self.c) * self.sd
    }

    /// 10^−9, or the rounding error of very large weights.
    pub fn tolerance(&self) -> f64 {
        f64::max(1e-9, 1e-14 * self.model.total_weight())
    }

    /// Makes `order` the current sequence.
    pub fn place(&mut self, order: &[usize], stop: &Stop) -> Result<(), Halt> {
        let jobs = self.model.jobs();
        self.placed.clear();
        self.placed.extend(self.model.chances(order));
        self.mean = self.placed.iter().map(|one| jobs[one.job].weight * one.late).sum();
        self.uncertain.clear();
        self.uncertain.extend(self.placed.iter().filter(|one| self.c < 1.0 && one.is_uncertain()));
        self.exposure.clear();
        self.exposure.resize(order.len(), 0.0);
        let mut variance = 0.0;
        for (position, one) in self.placed.iter().enumerate().filter(|(_, one)| self.c < 1.0 && one.is_uncertain()) {
            stop.check()?;
            let weight = jobs[one.job].weight;
            // The sum includes the job's covariance with itself, w·q(1 − q).
            self.exposure[position] = self.covariances.weighted_sum(one, &self.uncertain);
            variance +=
                weight * self.exposure[position] + (self.reading.factor(weight) - weight * weight) * one.variance();
        }
        self.pairs += self.uncertain.len().pow(2) as u64;
        self.sd = variance.max(0.0).sqrt();
        // An event of chance x has a covariance of at least −min(xq, 1 − q) with one of chance q.
        let ceilings = |chance: fn(&Uncertain) -> f64| {
            [1.0, 1.0 - 1e-4, 0.98].map(|split| {
                self.uncertain.iter().fold((0.0, 0.0), |(slope, base), one| {
                    let (weight, q) = (jobs[one.job].weight, chance(one));
                    if q <= split { (slope + weight * q, base) } else { (slope, base + weight * (1.0 - q)) }
                })
            })
        };
        (self.rising, self.falling) = (ceilings(|one| one.late), ceilings(|one| 1.0 - one.late));
        Ok(())
    }

    /// The job's share in a lower bound on the change of W, as a function of its new late chance. The shares of all
    /// the jobs that a move touches add up, because √Var(F′) ≥ Cov(F′, F) / √Var(F) by Cauchy–Schwarz.
    pub fn share(&self, position: usize) -> Share {
        let one = self.placed[position];
        let weight = self.model.jobs()[one.job].weight;
        let per_covariance = if self.sd > 0.0 { (1.0 - self.c) / self.sd } else { 0.0 };
        // The printed variance is no variance. It takes the weaker √(V − y) ≥ √V − y/√V, and a term for its first sum.
        let (doubling, misprint) = match self.reading {
            Variance::Corrected => (1.0, 0.0),
            Variance::Printed => (2.0, (weight * weight - weight).abs()),
        };
        Share {
            late: one.late,
            per_mean: self.c * weight,
            per_covariance: doubling * weight * per_covariance,
            per_change: misprint * per_covariance,
            exposure: self.exposure[position],
            rising: self.rising,
            falling: self.falling,
        }
    }

    /// W after the change, if it is below `limit`.
    pub fn value_after(&mut self, change: &Change, limit: f64, stop: &Stop) -> Result<Option<f64>, Halt> {
        let (model, jobs) = (self.model, self.model.jobs());
        let (first, last) = (self.placed[change.first].end, self.placed[change.last].end);
        self.candidate.clear();
        self.candidate.extend(self.uncertain.iter().filter(|one| one.end < first || one.end > last));
        let mut mean = self.mean;
        let mut relocate = |one: &Uncertain, end: i64| {
            let moved = Uncertain { job: one.job, end, late: model.late(one.job, end) };
            mean += jobs[one.job].weight * (moved.late - one.late);
            if moved.is_uncertain() {
                self.candidate.push(moved);
            }
        };
        relocate(&self.placed[change.first], change.first_end);
        relocate(&self.placed[change.last], change.last_end);
        for &position in change.shifted {
            relocate(&self.placed[position], self.placed[position].end + change.shift);
        }
        let room = limit - self.c * mean;
        if room <= 0.0 || self.c == 1.0 {
            return Ok((room > 0.0).then_some(mean));
        }
        let variance = self.candidate_variance((room / (1.0 - self.c)).powi(2), stop)?;
        Ok(variance.map(|variance| self.c * mean + (1.0 - self.c) * variance.sqrt()))
    }

    /// The exact variance, if it is below `limit`. No covariance is negative, so any partial sum can reject.
    fn candidate_variance(&mut self, limit: f64, stop: &Stop) -> Result<Option<f64>, Halt> {
        let jobs = self.model.jobs();
        let mut variance: f64 =
            self.candidate.iter().map(|one| self.reading.factor(jobs[one.job].weight) * one.variance()).sum();
        if variance >= limit {
            return Ok(None);
        }
        let fingerprint = self.candidate.iter().map(scramble).fold(1, u64::wrapping_add);
        let slot = fingerprint as usize & (self.known.len() - 1);
        let known = self.known[slot];
        if known.fingerprint == fingerprint && (known.exact || known.at_least >= limit) {
            return Ok((known.at_least < limit).then_some(known.at_least));
        }
        self.candidate.sort_unstable_by_key(|one| (!one.variance().to_bits(), one.job));
        let mut rows = 1;
        while rows < self.candidate.len() && variance < limit {
            stop.check()?;
            let one = &self.candidate[rows];
            variance += 2.0 * jobs[one.job].weight * self.covariances.weighted_sum(one, &self.candidate[..rows]);
            self.pairs += rows as u64;
            rows += 1;
        }
        self.known[slot] = Known { fingerprint, at_least: variance, exact: rows >= self.candidate.len() };
        Ok((variance < limit).then_some(variance))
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

/// See [`Objective::share`].
#[derive(Clone, Copy)]
pub(super) struct Share {
    late: f64,
    per_mean: f64,
    per_covariance: f64,
    per_change: f64,
    exposure: f64,
    rising: Ceilings,
    falling: Ceilings,
}

impl Share {
    #[inline(always)]
    pub fn at(&self, late: f64) -> f64 {
        self.per_mean * (late - self.late) - self.relief(late)
    }

    /// A lower bound for every late chance from `low` to `high`.
    #[inline(always)]
    pub fn over(&self, low: f64, high: f64) -> f64 {
        self.per_mean * (low - self.late) - self.relief(low).max(self.relief(high))
    }

    /// The most that this job can take off (1 − c)·√Var.
    #[inline(always)]
    fn relief(&self, late: f64) -> f64 {
        let change = (late - self.late).abs();
        let mut most = self.exposure;
        for (rising, falling) in self.rising.iter().zip(&self.falling) {
            let (slope, base) = if late > self.late { *rising } else { *falling };
            let ceiling = slope * change + base;
            most = if ceiling < most { ceiling } else { most };
        }
        self.per_covariance * most + self.per_change * change
    }
}

/// SplitMix64's finaliser, so that sums over different sets do not collide.
fn scramble(one: &Uncertain) -> u64 {
    let mut bits = (one.end as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(one.job as u64);
    bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ bits >> 31
}
