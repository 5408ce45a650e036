//! The covariance of two jobs' being late under the Erlang model, by whichever exact method is quickest for the pair:
//! a Poisson sum for whole shapes and near due dates, a series for distant jobs, and quadrature otherwise.

use std::collections::HashMap;

use fearless_simd::Level;
use foldhash::fast::FixedState;

use super::laguerre::{self, Factors};
use super::poisson::Masses;
use super::{Erlang, Uncertain, gamma};
use crate::simd;

/// Poisson sums are short up to this mean between two due dates.
const MAX_POISSON_GAP: f64 = 4000.0;
/// Numbers kept for the Poisson sums, and again for the series: 24 MB each.
const MAX_KEPT: usize = 3_000_000;

/// The covariance when one job's being late implies the other's, which is the most that these chances allow.
#[inline(always)]
fn largest_covariance(one: &Uncertain, other: &Uncertain) -> f64 {
    f64::min(one.late * (1.0 - other.late), other.late * (1.0 - one.late))
}

pub(crate) struct Covariances<'a> {
    model: &'a Erlang,
    level: Level,
    /// Fingerprints and the bits of covariances, direct-mapped: a search meets the same placed pairs again and again.
    recent: Vec<(u64, u64)>,
    row: Vec<f64>,
    missing: Vec<usize>,
    /// By the bits of the mean, highest count first.
    masses: HashMap<u64, Masses, FixedState>,
    kept_masses: usize,
    /// By job and completion, an index into `factors`.
    placements: HashMap<(usize, i64), usize, FixedState>,
    factors: Vec<Factors>,
    kept_factors: usize,
    /// Roughly the nanoseconds spent, counted the same on every machine.
    pub work: u64,
}

impl<'a> Covariances<'a> {
    pub fn new(model: &'a Erlang, level: Level) -> Self {
        let slots = (model.jobs().len().pow(2) / 2)
            .clamp(256, 1 << 17)
            .next_power_of_two();
        Self {
            recent: vec![(0, 0); slots],
            level,
            ..Self::for_one_sequence(model)
        }
    }

    pub(super) fn for_one_sequence(model: &'a Erlang) -> Self {
        let (masses, placements, factors, row, missing) = Default::default();
        let recent = vec![(0, 0)];
        Self {
            model,
            level: Level::new(),
            recent,
            row,
            missing,
            masses,
            kept_masses: 0,
            placements,
            factors,
            kept_factors: 0,
            work: 0,
        }
    }

    /// Call between sequences, to make room for the next one's series.
    pub fn tidy(&mut self) {
        if self.kept_factors > MAX_KEPT.min(20_000 * self.model.jobs().len()) / 4 * 3 {
            self.placements.clear();
            self.factors.clear();
            self.kept_factors = 0;
        }
    }

    /// Σ w · Cov(`one` is late, the other is late) over `others`.
    pub fn weighted_sum(&mut self, one: &Uncertain, others: &[Uncertain]) -> f64 {
        let jobs = self.model.jobs();
        self.row(one, others)
            .iter()
            .zip(others)
            .map(|(covariance, other)| jobs[other.job].weight * covariance)
            .sum()
    }

    /// The covariance of `one` with each of `others`. None is negative.
    pub fn row(&mut self, one: &Uncertain, others: &[Uncertain]) -> &[f64] {
        let (jobs, key, mask) = (self.model.jobs(), one.fingerprint(), self.recent.len() - 1);
        self.work += 4 * others.len() as u64;
        self.row.resize(others.len(), 0.0);
        self.missing.resize(others.len(), 0);
        // Branch-free, since these conditions are coin flips.
        let mut missing = 0;
        for (index, (other, covariance)) in others.iter().zip(&mut self.row).enumerate() {
            // If the job that ends first is due no sooner, it is on time whenever the other is.
            let most = largest_covariance(one, other);
            let is_most = ((one.end < other.end) == (jobs[one.job].due > jobs[other.job].due))
                | (most < 1e-14);
            let pair = key.wrapping_add(other.fingerprint());
            let (known, value) = self.recent[pair as usize & mask];
            *covariance = f64::from_bits(
                value ^ ((value ^ most.to_bits()) & u64::from(is_most).wrapping_neg()),
            );
            self.missing[missing] = index;
            missing += usize::from(!is_most & (known != pair));
        }
        for index in 0..missing {
            let (at, other) = (self.missing[index], &others[self.missing[index]]);
            let (first, second) = if one.end < other.end {
                (one, other)
            } else {
                (other, one)
            };
            let most = largest_covariance(one, other);
            let is_most = jobs[first.job].due >= jobs[second.job].due;
            self.row[at] = if is_most {
                most
            } else {
                self.compute(first, second).clamp(0.0, most)
            };
            let pair = key.wrapping_add(other.fingerprint());
            self.recent[pair as usize & mask] = (pair, self.row[at].to_bits());
        }
        &self.row
    }

    /// The first job ends sooner and is due sooner.
    #[inline(never)]
    fn compute(&mut self, first: &Uncertain, second: &Uncertain) -> f64 {
        let model = self.model;
        let due = model.jobs()[first.job].due;
        let gap = model.jobs()[second.job].due - due;
        let (shape, total) = (model.shape(first.end), model.shape(second.end));
        let window = model
            .poisson_window(first.job)
            .filter(|_| gap <= MAX_POISSON_GAP);
        let terms = laguerre::terms(shape, total, first.variance() * second.variance());
        // A Poisson sum has about 16√gap terms.
        let pays = |&terms: &usize| {
            self.kept_factors < MAX_KEPT
                && (window.is_none() || (terms * terms) as f64 <= 256.0 * gap)
        };
        let only_second_late = match (terms.filter(pays), window) {
            (Some(terms), _) => {
                let (earlier, later) = (
                    self.factors_of(first, terms),
                    self.factors_of(second, terms),
                );
                self.work += 40 + terms as u64 / 8;
                return self.factors[earlier].covariance_with(
                    &self.factors[later],
                    terms,
                    self.level,
                );
            }
            (None, Some(window)) => {
                self.poisson_sum(window, first.late, (shape as i64, total as i64), gap)
            }
            (None, None) => {
                self.work += 2500;
                gamma::within_then_beyond(shape, model.shape(second.end - first.end), due, gap)
            }
        };
        (1.0 - first.late) * second.late - only_second_late
    }

    fn factors_of(&mut self, placed: &Uncertain, terms: usize) -> usize {
        let index = *self
            .placements
            .entry((placed.job, placed.end))
            .or_insert_with(|| {
                self.factors.push(Factors::new(
                    self.model.shape(placed.end),
                    self.model.jobs()[placed.job].due,
                ));
                self.factors.len() - 1
            });
        let added = self.factors[index].extend_to(terms);
        (self.kept_factors, self.work) =
            (self.kept_factors + 2 * added, self.work + 4 * added as u64);
        index
    }

    /// P(the first is on time and the second is late) = Σ over k > Aᵢ of P(N(gap) = Aⱼ − k) · P(Aᵢ ≤ N(dᵢ) < k).
    fn poisson_sum(
        &mut self,
        (base, below): (i64, &[f64]),
        late: f64,
        (shape, total): (i64, i64),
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
            self.work += 2 * masses.values.len() as u64;
            masses
        });
        self.work += 30 + masses.values.len() as u64 / 8;
        // The first mass belongs to this k.
        let lowest = total - (masses.first + masses.values.len() as i64 - 1);
        let from = lowest.max(shape + 1);
        let masses = masses
            .values
            .get((from - lowest) as usize..)
            .unwrap_or_default();
        let below = below.get((from - base) as usize..).unwrap_or_default();
        let (inside, above) = masses.split_at(masses.len().min(below.len()));
        simd::dot_above(self.level, inside, below, late) + (1.0 - late) * above.iter().sum::<f64>()
    }
}
