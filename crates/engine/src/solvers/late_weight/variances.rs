//! Computes the exact variance of the cost for many similar sequences, reusing the terms that they share.

use fearless_simd::Level;
use serde::{Deserialize, Serialize};

use crate::model::{Halt, Stop};
use crate::uncertainty::{Covariances, Erlang, Placed};

/// The maximum number of entries in the cache of variances, which then takes 1.5 MB.
const MAX_CACHED: usize = 1 << 16;
/// One job in this many, the most uncertain, has its covariances summed first, which often rejects a move early.
const JOBS_PER_CORE_JOB: usize = 3;
/// A variance is updated incrementally if at most one job in this many differs from a known set.
const JOBS_PER_DIFFERENCE: usize = 8;
/// The largest ratio of intermediate to final values in an incremental variance, which loses under two digits.
const MAX_CANCELLATION: f64 = 50.0;

/// The formula for the factor by which a job's q(1 − q) is multiplied in the variance of the cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Variance {
    /// The square of the job's weight, which is mathematically correct.
    #[default]
    Corrected,
    /// The job's weight, as misprinted in the stability paper.
    Printed,
}

impl Variance {
    pub fn factor(self, weight: f64) -> f64 {
        match self {
            Self::Corrected => weight * weight,
            Self::Printed => weight,
        }
    }
}

/// A variance, or a partial sum of it that has already exceeded a limit.
#[derive(Clone, Copy, Default)]
struct PartialSum {
    value: f64,
    is_complete: bool,
}

/// A cache entry: the full or partial variance of the set of jobs with this fingerprint.
#[derive(Clone, Copy, Default)]
struct CachedVariance {
    fingerprint: u64,
    sum: PartialSum,
}

#[derive(Clone, Copy, Default)]
struct DerivedVariance {
    variance: f64,
    /// The sum of the variances from which this one was derived, which bounds its rounding error.
    history: f64,
}

/// A set of jobs with their completion times, with a constant-time membership test.
#[derive(Clone)]
struct PlacedSet {
    jobs: Vec<Placed>,
    /// Each job's completion time, or 0 if the job is not in the set.
    ends: Vec<i64>,
}

impl PlacedSet {
    fn set(&mut self, jobs: &[Placed]) {
        for one in self.jobs.drain(..) {
            self.ends[one.job] = 0;
        }
        for one in jobs {
            self.ends[one.job] = one.end;
        }
        self.jobs.extend(jobs);
    }

    fn contains(&self, one: &Placed) -> bool {
        self.ends[one.job] == one.end
    }

    /// Returns the size of the symmetric difference between this set and `jobs`.
    fn distance(&self, jobs: &[Placed]) -> usize {
        let shared = jobs.iter().filter(|one| self.contains(one)).count();
        self.jobs.len() + jobs.len() - 2 * shared
    }
}

/// A set of jobs with a known variance, from which that of a similar set is computed incrementally.
#[derive(Clone)]
struct Anchor {
    set: PlacedSet,
    known: DerivedVariance,
}

impl Anchor {
    fn set(&mut self, jobs: &[Placed], variance: f64, history: f64) {
        self.set.set(jobs);
        self.known = DerivedVariance {
            variance,
            history: history + variance,
        };
    }
}

pub(super) struct Variances<'a> {
    model: &'a Erlang,
    pub reading: Variance,
    pub covariances: Covariances<'a>,
    /// A direct-mapped cache of variances, indexed by fingerprint.
    known: Vec<CachedVariance>,
    current: Anchor,
    /// The most recent neighbouring sequence whose variance was computed in full.
    latest: Anchor,
    /// A scratch buffer for [`Self::derive`].
    wanted: PlacedSet,
    list: Vec<Placed>,
}

impl<'a> Variances<'a> {
    pub fn new(model: &'a Erlang, reading: Variance, level: Level) -> Self {
        let n = model.jobs().len();
        let empty = PlacedSet {
            jobs: Vec::new(),
            ends: vec![0; n],
        };
        let anchor = Anchor {
            set: empty.clone(),
            known: DerivedVariance::default(),
        };

        Self {
            model,
            reading,
            covariances: Covariances::new(model, level),
            known: vec![CachedVariance::default(); (n * n / 2).min(MAX_CACHED).next_power_of_two()],
            current: anchor.clone(),
            latest: anchor,
            wanted: empty,
            list: Vec::new(),
        }
    }

    pub fn set_current(&mut self, jobs: &[Placed], variance: f64) {
        self.current.set(jobs, variance, 0.0);
    }

    /// Returns the variance of the cost with these uncertain jobs, if it is below `limit`. It may reorder `jobs`.
    /// No covariance is negative, so it stops as soon as a partial sum reaches the limit.
    pub fn below(
        &mut self,
        jobs: &mut [Placed],
        limit: f64,
        stop: &Stop,
    ) -> Result<Option<f64>, Halt> {
        let first_sum = self.first_sum(jobs);
        if first_sum >= limit {
            return Ok(None);
        }

        let fingerprint = jobs
            .iter()
            .map(Placed::fingerprint)
            .fold(1, u64::wrapping_add);
        let index = fingerprint as usize & (self.known.len() - 1);
        let CachedVariance {
            fingerprint: known,
            sum,
        } = self.known[index];
        let is_settled = known == fingerprint && (sum.is_complete || sum.value >= limit);
        if !is_settled {
            let sum = self.compute(jobs, first_sum, limit, stop)?;
            self.known[index] = CachedVariance { fingerprint, sum };
        }
        Ok(Some(self.known[index].sum.value).filter(|&variance| variance < limit))
    }

    fn compute(
        &mut self,
        jobs: &mut [Placed],
        first_sum: f64,
        limit: f64,
        stop: &Stop,
    ) -> Result<PartialSum, Halt> {
        self.covariances.trim_cache();
        // The least certain jobs first, since their pairs reject soonest.
        jobs.sort_unstable_by_key(|one| (!one.variance().to_bits(), one.job));
        let core = jobs.len() / JOBS_PER_CORE_JOB;
        let of_core = self
            .add_pairs(&jobs[..core], 0, first_sum, limit, stop)?
            .value;

        if of_core < limit
            && let Some(derived) = self.derive(jobs, stop)?
        {
            self.latest.set(jobs, derived.variance, derived.history);
            return Ok(PartialSum {
                value: derived.variance,
                is_complete: true,
            });
        }

        let sum = self.add_pairs(jobs, core, of_core, limit, stop)?;
        if sum.is_complete {
            self.latest.set(jobs, sum.value, 0.0);
        }
        Ok(sum)
    }

    /// Computes the variance incrementally from a known set, if one is similar enough and few digits cancel.
    fn derive(&mut self, jobs: &[Placed], stop: &Stop) -> Result<Option<DerivedVariance>, Halt> {
        let to_current = self.current.set.distance(jobs);
        let to_latest = self.latest.set.distance(jobs);
        if JOBS_PER_DIFFERENCE * to_current.min(to_latest) > jobs.len() {
            return Ok(None);
        }
        let anchor = if to_latest < to_current {
            &self.latest
        } else {
            &self.current
        };
        let known = anchor.known;

        // The shared jobs, then those that leave, then those that enter.
        self.wanted.set(jobs);
        let mut list = std::mem::take(&mut self.list);
        list.clear();
        let of_anchor = &anchor.set.jobs;
        list.extend(of_anchor.iter().filter(|one| self.wanted.contains(one)));
        let shared = list.len();
        list.extend(of_anchor.iter().filter(|one| !self.wanted.contains(one)));
        let before = list.len();
        list.extend(jobs.iter().filter(|one| !anchor.set.contains(one)));

        let leaving = self.added_by(&list[..before], shared, stop)?;
        list.drain(shared..before);
        let entering = self.added_by(&list, shared, stop)?;
        self.list = list;

        let variance = known.variance - leaving + entering;
        let is_accurate = known.history < MAX_CANCELLATION * variance;
        Ok(is_accurate.then_some(DerivedVariance { variance, ..known }))
    }

    /// Returns how much the jobs from index `from` on add to the variance of those before them.
    fn added_by(&mut self, jobs: &[Placed], from: usize, stop: &Stop) -> Result<f64, Halt> {
        let own = self.first_sum(&jobs[from..]);
        Ok(self.add_pairs(jobs, from, own, f64::INFINITY, stop)?.value)
    }

    /// Returns the variance without its covariance terms, Σ w² q(1 − q).
    fn first_sum(&self, jobs: &[Placed]) -> f64 {
        let term =
            |one: &Placed| self.reading.factor(self.model.jobs()[one.job].weight) * one.variance();
        jobs.iter().map(term).sum()
    }

    /// Adds to `value` the covariances of each job from index `from` on with the earlier jobs, stopping at `limit`.
    fn add_pairs(
        &mut self,
        jobs: &[Placed],
        from: usize,
        mut value: f64,
        limit: f64,
        stop: &Stop,
    ) -> Result<PartialSum, Halt> {
        for (row, one) in jobs.iter().enumerate().skip(from) {
            if value >= limit {
                return Ok(PartialSum {
                    value,
                    is_complete: false,
                });
            }
            stop.check()?;
            let weight = self.model.jobs()[one.job].weight;
            value += 2.0 * weight * self.covariances.weighted_sum(one, &jobs[..row]);
        }
        Ok(PartialSum {
            value,
            is_complete: true,
        })
    }
}
