//! The exact variance of many similar sequences, reusing what they share.

use fearless_simd::Level;
use serde::{Deserialize, Serialize};

use crate::problem::{Halt, Stop};
use crate::uncertainty::{Covariances, Erlang, Uncertain};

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
        if self == Self::Corrected {
            weight * weight
        } else {
            weight
        }
    }
}

/// What is known of the variance of one set of placed jobs.
#[derive(Clone, Copy, Default)]
struct Known {
    fingerprint: u64,
    at_least: f64,
    exact: bool,
}

/// Uncertain jobs whose variance is known, from which a similar set's follows by the pairs that differ.
#[derive(Clone)]
struct Anchor {
    jobs: Vec<Uncertain>,
    /// By job: its completion, or 0 if it is not among them.
    ends: Vec<i64>,
    variance: f64,
    /// The sum of the variances that this one was derived through, which bounds its rounding error.
    history: f64,
}

impl Anchor {
    fn set(&mut self, jobs: &[Uncertain], variance: f64, history: f64) {
        self.jobs.drain(..).for_each(|one| self.ends[one.job] = 0);
        self.jobs.extend(jobs);
        jobs.iter().for_each(|one| self.ends[one.job] = one.end);
        (self.variance, self.history) = (variance, history + variance);
    }

    /// How many jobs must be taken out or put in to get `jobs`.
    fn distance(&self, jobs: &[Uncertain]) -> usize {
        self.jobs.len() + jobs.len()
            - 2 * jobs
                .iter()
                .filter(|one| self.ends[one.job] == one.end)
                .count()
    }
}

pub(super) struct Variances<'a> {
    model: &'a Erlang,
    pub reading: Variance,
    pub covariances: Covariances<'a>,
    known: Vec<Known>,
    /// The current sequence, and the last other one that was computed in full.
    anchors: [Anchor; 2],
    scratch: (Vec<Uncertain>, Vec<i64>),
}

impl<'a> Variances<'a> {
    pub fn new(model: &'a Erlang, reading: Variance, level: Level) -> Self {
        let n = model.jobs().len();
        let anchor = Anchor {
            jobs: Vec::new(),
            ends: vec![0; n],
            variance: 0.0,
            history: 0.0,
        };
        Self {
            model,
            reading,
            covariances: Covariances::new(model, level),
            known: vec![Known::default(); (n * n / 2).min(1 << 16).next_power_of_two()],
            anchors: [anchor.clone(), anchor],
            scratch: (Vec::new(), vec![0; n]),
        }
    }

    pub fn set_current(&mut self, jobs: &[Uncertain], variance: f64) {
        self.anchors[0].set(jobs, variance, 0.0);
    }

    fn first_sum(&self, jobs: &[Uncertain]) -> f64 {
        jobs.iter()
            .map(|one| self.reading.factor(self.model.jobs()[one.job].weight) * one.variance())
            .sum()
    }

    /// Adds to `sum` the covariances of each job from index `from` on with those before it, until it reaches `limit`.
    /// Also says whether it got to the end.
    fn add_pairs(
        &mut self,
        jobs: &[Uncertain],
        from: usize,
        mut sum: f64,
        limit: f64,
        stop: &Stop,
    ) -> Result<(f64, bool), Halt> {
        for (row, one) in jobs.iter().enumerate().skip(from) {
            if sum >= limit {
                return Ok((sum, false));
            }
            stop.check()?;
            sum += 2.0
                * self.model.jobs()[one.job].weight
                * self.covariances.weighted_sum(one, &jobs[..row]);
        }
        Ok((sum, true))
    }

    /// The variance by way of an anchor, if one is near enough to pay and the subtraction loses few digits.
    fn derived(&mut self, jobs: &[Uncertain], stop: &Stop) -> Result<Option<(f64, f64)>, Halt> {
        let distances = self.anchors.each_ref().map(|anchor| anchor.distance(jobs));
        let nearest = usize::from(distances[1] < distances[0]);
        if 8 * distances[nearest] > jobs.len() {
            return Ok(None);
        }
        let ((mut list, mut ends), anchor) =
            (std::mem::take(&mut self.scratch), &self.anchors[nearest]);
        let (variance, history) = (anchor.variance, anchor.history);
        jobs.iter().for_each(|one| ends[one.job] = one.end);
        list.clear();
        list.extend(anchor.jobs.iter().filter(|one| ends[one.job] == one.end));
        let shared = list.len();
        list.extend(anchor.jobs.iter().filter(|one| ends[one.job] != one.end));
        jobs.iter().for_each(|one| ends[one.job] = 0);
        let (leaving, _) = self.add_pairs(
            &list,
            shared,
            self.first_sum(&list[shared..]),
            f64::INFINITY,
            stop,
        )?;
        list.truncate(shared);
        list.extend(
            jobs.iter()
                .filter(|one| self.anchors[nearest].ends[one.job] != one.end),
        );
        let (entering, _) = self.add_pairs(
            &list,
            shared,
            self.first_sum(&list[shared..]),
            f64::INFINITY,
            stop,
        )?;
        self.scratch = (list, ends);
        Ok(Some((variance - leaving + entering, history))
            .filter(|&(variance, history)| history < 50.0 * variance))
    }

    /// The variance with these jobs uncertain, if it is below `limit`. No covariance is negative, so any partial sum
    /// can reject. The jobs may be reordered.
    pub fn below(
        &mut self,
        jobs: &mut [Uncertain],
        limit: f64,
        stop: &Stop,
    ) -> Result<Option<f64>, Halt> {
        let first_sum = self.first_sum(jobs);
        if first_sum >= limit {
            return Ok(None);
        }
        let fingerprint = jobs
            .iter()
            .map(Uncertain::fingerprint)
            .fold(1, u64::wrapping_add);
        let slot = fingerprint as usize & (self.known.len() - 1);
        let known = self.known[slot];
        if known.fingerprint != fingerprint || !(known.exact || known.at_least >= limit) {
            self.covariances.tidy();
            // The least certain jobs first, since their pairs reject soonest.
            jobs.sort_unstable_by_key(|one| (!one.variance().to_bits(), one.job));
            let core = jobs.len() / 3;
            let (partial, _) = self.add_pairs(&jobs[..core], 0, first_sum, limit, stop)?;
            let ((at_least, exact), history) = match if partial < limit {
                self.derived(jobs, stop)?
            } else {
                None
            } {
                Some((variance, history)) => ((variance, true), history),
                None => (self.add_pairs(jobs, core, partial, limit, stop)?, 0.0),
            };
            if exact {
                self.anchors[1].set(jobs, at_least, history);
            }
            self.known[slot] = Known {
                fingerprint,
                at_least,
                exact,
            };
        }
        Ok(Some(self.known[slot].at_least).filter(|&variance| variance < limit))
    }
}
