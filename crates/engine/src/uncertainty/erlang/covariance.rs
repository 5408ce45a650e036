//! The covariance of two jobs' being late under the Erlang model.
//!
//! Each pair takes whichever exact method is quickest for it: a Poisson sum for integer shapes and
//! near due dates, a series for distant jobs, and quadrature otherwise.

use std::collections::HashMap;

use fearless_simd::Level;
use foldhash::fast::FixedState;

use super::laguerre::{self, Factors};
use super::model::{Erlang, NEGLIGIBLE, Placed, PoissonWindow};
use super::poisson::Masses;
use super::quadrature;
use crate::simd::{self, F64_LANES};

/// The largest gap between two due dates, as a Poisson mean, for which the Poisson sum is used.
const MAX_POISSON_GAP: f64 = 4000.0;
/// The approximate number of terms in a Poisson sum, divided by the square root of its mean.
const POISSON_TERMS: f64 = 16.0;
/// The maximum number of cached values for the Poisson sums, and again for the series: 24 MB each.
const MAX_KEPT: usize = 3_000_000;
/// The limit on cached series values for each job, so that a small instance's fit in the processor's cache.
const MAX_KEPT_PER_JOB: usize = 20_000;
/// The minimum number of entries in the covariance cache (4 kB). It grows with the pairs of jobs, up to 2 MB.
const MIN_RECENT: usize = 256;
const MAX_RECENT: usize = 1 << 17;

/// The estimated nanoseconds of each operation. Budgets count these, so results do not depend on the machine.
mod work {
    pub const LOOK_UP: u64 = 4;
    pub const SERIES: u64 = 40;
    pub const SERIES_TERM: u64 = 4;
    pub const POISSON_SUM: u64 = 30;
    pub const POISSON_MASS: u64 = 2;
    pub const QUADRATURE: u64 = 2500;
}

#[derive(Clone, Copy, Default)]
struct CachedCovariance {
    /// The cache key: the sum of the two jobs' fingerprints.
    pair: u64,
    covariance: f64,
}

/// Returns the largest possible covariance of two jobs' being late, reached when one event implies the other.
#[inline(always)]
fn largest_covariance(one: &Placed, other: &Placed) -> f64 {
    f64::min(one.late * (1.0 - other.late), other.late * (1.0 - one.late))
}

pub struct Covariances<'a> {
    model: &'a Erlang,
    level: Level,
    /// A direct-mapped cache of covariances, since a search evaluates the same pairs repeatedly.
    recent: Vec<CachedCovariance>,
    row: Vec<f64>,
    /// The indices in `row` that missed the cache and have to be computed.
    missing: Vec<usize>,
    /// Cached Poisson probabilities, keyed by the bits of the mean, and stored with the highest count first.
    masses: HashMap<u64, Masses, FixedState>,
    kept_masses: usize,
    /// Maps a job and its completion to an index into `factors`.
    placements: HashMap<(usize, i64), usize, FixedState>,
    factors: Vec<Factors>,
    kept_factors: usize,
    /// The work done so far, as a deterministic estimate in nanoseconds.
    pub work: u64,
}

impl<'a> Covariances<'a> {
    pub fn new(model: &'a Erlang, level: Level) -> Self {
        let pairs = model.jobs().len().pow(2) / 2;
        let capacity = pairs.clamp(MIN_RECENT, MAX_RECENT).next_power_of_two();
        Self {
            recent: vec![CachedCovariance::default(); capacity],
            ..Self::for_one_sequence(model, level)
        }
    }

    pub(super) fn for_one_sequence(model: &'a Erlang, level: Level) -> Self {
        Self {
            model,
            level,
            recent: vec![CachedCovariance::default()],
            row: Vec::new(),
            missing: Vec::new(),
            masses: HashMap::default(),
            kept_masses: 0,
            placements: HashMap::default(),
            factors: Vec::new(),
            kept_factors: 0,
            work: 0,
        }
    }

    /// Clears the cached series if they take over three quarters of their limit. Call it between sequences.
    pub fn trim_cache(&mut self) {
        let room = MAX_KEPT.min(MAX_KEPT_PER_JOB * self.model.jobs().len());
        if self.kept_factors > room / 4 * 3 {
            self.placements.clear();
            self.factors.clear();
            self.kept_factors = 0;
        }
    }

    /// Returns the sum over `others` of the other job's weight times its covariance of being late with `one`.
    pub fn weighted_sum(&mut self, one: &Placed, others: &[Placed]) -> f64 {
        let jobs = self.model.jobs();
        let pairs = self.row(one, others).iter().zip(others);
        pairs
            .map(|(covariance, other)| jobs[other.job].weight * covariance)
            .sum()
    }

    /// Returns the covariance of `one`'s being late with that of each of `others`. None is negative.
    pub fn row(&mut self, one: &Placed, others: &[Placed]) -> &[f64] {
        let jobs = self.model.jobs();
        let fingerprint = one.fingerprint();
        let capacity = self.recent.len();
        self.work += work::LOOK_UP * others.len() as u64;
        self.row.resize(others.len(), 0.0);
        self.missing.resize(others.len(), 0);

        // Branch-free, since these conditions are coin flips.
        let mut missing = 0;
        for (index, (other, covariance)) in others.iter().zip(&mut self.row).enumerate() {
            // If the job that ends first is due no sooner, it is on time whenever the other is.
            let most = largest_covariance(one, other);
            let is_implied = (one.end < other.end) == (jobs[one.job].due > jobs[other.job].due);
            let is_most = is_implied | (most < NEGLIGIBLE);

            let pair = fingerprint.wrapping_add(other.fingerprint());
            let recent = self.recent[pair as usize & (capacity - 1)];
            let bits = std::hint::select_unpredictable(
                is_most,
                most.to_bits(),
                recent.covariance.to_bits(),
            );
            *covariance = f64::from_bits(bits);
            self.missing[missing] = index;
            missing += usize::from(!is_most & (recent.pair != pair));
        }

        for index in 0..missing {
            let at = self.missing[index];
            let other = &others[at];
            let covariance = if one.end < other.end {
                self.of_pair(one, other)
            } else {
                self.of_pair(other, one)
            };

            let pair = fingerprint.wrapping_add(other.fingerprint());
            self.recent[pair as usize & (capacity - 1)] = CachedCovariance { pair, covariance };
            self.row[at] = covariance;
        }
        &self.row
    }

    /// Computes the covariance of two jobs' being late, where `first` finishes before `second`.
    #[inline(never)]
    fn of_pair(&mut self, first: &Placed, second: &Placed) -> f64 {
        let model = self.model;
        let most = largest_covariance(first, second);
        let due = model.jobs()[first.job].due;
        let gap = model.jobs()[second.job].due - due;
        if gap <= 0.0 {
            return most;
        }

        let shape = model.shape(first.end);
        let window = model
            .poisson_window(first.job)
            .filter(|_| gap <= MAX_POISSON_GAP);
        let variances = first.variance() * second.variance();
        if let Some(terms) = laguerre::terms(shape, model.shape(second.end), variances)
            && self.kept_factors < MAX_KEPT
            && (window.is_none() || (terms * terms) as f64 <= POISSON_TERMS.powi(2) * gap)
        {
            return self.series(first, second, terms).clamp(0.0, most);
        }

        let only_second_late = if let Some(window) = window {
            self.poisson_sum(window, first, second, gap)
        } else {
            self.work += work::QUADRATURE;
            quadrature::within_then_beyond(shape, model.shape(second.end - first.end), due, gap)
        };
        ((1.0 - first.late) * second.late - only_second_late).clamp(0.0, most)
    }

    fn series(&mut self, first: &Placed, second: &Placed, terms: usize) -> f64 {
        let earlier = self.factors_of(first, terms);
        let later = self.factors_of(second, terms);
        self.work += work::SERIES + (terms / F64_LANES) as u64;
        self.factors[earlier].covariance_with(&self.factors[later], terms, self.level)
    }

    /// Computes at least `terms` Laguerre series factors for a placed job, and returns the index of their cache entry.
    fn factors_of(&mut self, placed: &Placed, terms: usize) -> usize {
        let index = *self
            .placements
            .entry((placed.job, placed.end))
            .or_insert_with(|| {
                let due = self.model.jobs()[placed.job].due;
                self.factors
                    .push(Factors::new(self.model.shape(placed.end), due));
                self.factors.len() - 1
            });

        let added = self.factors[index].extend_to(terms, self.level);
        self.kept_factors += Factors::NUMBERS_PER_TERM * added;
        self.work += work::SERIES_TERM * added as u64;
        index
    }

    /// Returns the probability that the first job is on time and the second is late, as the sum over k > Aᵢ of
    /// P(N(gap) = Aⱼ − k) · P(Aᵢ ≤ N(dᵢ) < k), where A is a completion's shape and N the Poisson process.
    fn poisson_sum(
        &mut self,
        window: PoissonWindow<'_>,
        first: &Placed,
        second: &Placed,
        gap: f64,
    ) -> f64 {
        if self.kept_masses > MAX_KEPT {
            self.masses.clear();
            self.kept_masses = 0;
        }
        let masses = self.masses.entry(gap.to_bits()).or_insert_with(|| {
            let mut masses = Masses::new(gap);
            masses.values.reverse();
            self.kept_masses += masses.values.len();
            self.work += work::POISSON_MASS * masses.values.len() as u64;
            masses
        });
        self.work += work::POISSON_SUM + (masses.values.len() / F64_LANES) as u64;

        let highest_count = masses.first + masses.values.len() as i64 - 1;
        let lowest_k = self.model.shape(second.end) as i64 - highest_count;
        let from = lowest_k.max(self.model.shape(first.end) as i64 + 1);
        let masses = masses
            .values
            .get((from - lowest_k) as usize..)
            .unwrap_or_default();
        let below = window
            .below
            .get((from - window.first_shape) as usize..)
            .unwrap_or_default();

        // Past the window, N(dᵢ) < k is certain.
        let (inside, past) = masses.split_at(masses.len().min(below.len()));
        simd::dot_above(self.level, inside, below, first.late)
            + (1.0 - first.late) * past.iter().sum::<f64>()
    }
}
