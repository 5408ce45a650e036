//! The covariance of two jobs' being late under the Erlang model.
//!
//! Each pair takes whichever exact method is quickest for it: a Poisson sum for whole shapes and
//! near due dates, a series for distant jobs, and quadrature otherwise.

use std::collections::HashMap;

use fearless_simd::Level;
use foldhash::fast::FixedState;

use super::laguerre::{self, Factors};
use super::model::{Erlang, NEGLIGIBLE, Placed, PoissonWindow};
use super::poisson::Masses;
use super::quadrature;
use crate::simd::{self, F64_LANES};

/// Poisson sums are short up to this mean between two due dates.
const MAX_POISSON_GAP: f64 = 4000.0;
/// A Poisson sum has about so many terms for each √gap.
const POISSON_TERMS: f64 = 16.0;
/// Numbers kept for the Poisson sums, and again for the series: 24 MB each.
const MAX_KEPT: usize = 3_000_000;
/// A small instance keeps fewer, so that they stay in the processor's cache.
const MAX_KEPT_PER_JOB: usize = 20_000;
/// The cache of covariances has a slot for each pair of jobs, within these limits (4 kB and 2 MB).
const MIN_RECENT: usize = 256;
const MAX_RECENT: usize = 1 << 17;

/// Rough nanoseconds for each step. Budgets are counted in these and not by a clock, so that a
/// seed gives one answer on every machine.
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
    /// The sum of the two jobs' fingerprints.
    pair: u64,
    covariance: f64,
}

/// The covariance when one job's being late implies the other's: the most that the chances allow.
#[inline(always)]
fn largest_covariance(one: &Placed, other: &Placed) -> f64 {
    f64::min(one.late * (1.0 - other.late), other.late * (1.0 - one.late))
}

pub struct Covariances<'a> {
    model: &'a Erlang,
    level: Level,
    /// A direct-mapped cache, since a search meets the same placed pairs again and again.
    recent: Vec<CachedCovariance>,
    row: Vec<f64>,
    /// The indices in `row` that have to be computed.
    missing: Vec<usize>,
    /// By the bits of the mean, highest count first.
    masses: HashMap<u64, Masses, FixedState>,
    kept_masses: usize,
    /// Maps a job and its completion to an index into `factors`.
    placements: HashMap<(usize, i64), usize, FixedState>,
    factors: Vec<Factors>,
    kept_factors: usize,
    /// Roughly the nanoseconds spent, counted the same on every machine.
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

    /// Call between sequences. It leaves a quarter of the room for the next one's series.
    pub fn trim_cache(&mut self) {
        let room = MAX_KEPT.min(MAX_KEPT_PER_JOB * self.model.jobs().len());
        if self.kept_factors > room / 4 * 3 {
            self.placements.clear();
            self.factors.clear();
            self.kept_factors = 0;
        }
    }

    /// Σ w · Cov(`one` is late, the other is late) over `others`.
    pub fn weighted_sum(&mut self, one: &Placed, others: &[Placed]) -> f64 {
        let jobs = self.model.jobs();
        let pairs = self.row(one, others).iter().zip(others);
        pairs
            .map(|(covariance, other)| jobs[other.job].weight * covariance)
            .sum()
    }

    /// The covariance of `one` with each of `others`. None is negative.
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

    /// The first job ends sooner.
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

    /// The index of the job's factors, which now have at least `terms`.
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

    /// The chance that the first is on time and the second is late:
    /// Σ over k > Aᵢ of P(N(gap) = Aⱼ − k) · P(Aᵢ ≤ N(dᵢ) < k).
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
