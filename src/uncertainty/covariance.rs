//! The covariance of two jobs' being late, under the Erlang model.

use std::collections::HashMap;

use fearless_simd::Level;

use super::poisson::Masses;
use super::{Erlang, Uncertain, gamma};
use crate::simd;

/// Poisson sums are short up to this mean between two due dates. Past it, quadrature is used.
const MAX_POISSON_GAP: f64 = 4000.0;
/// 32 MB of Poisson tables.
const MAX_CACHED_MASSES: usize = 4_000_000;

#[derive(Clone, Copy, Default)]
struct Remembered {
    jobs: (u32, u32),
    ends: (i64, i64),
    covariance: f64,
}

pub(crate) struct Covariances<'a> {
    model: &'a Erlang,
    level: Level,
    /// Direct-mapped: a search meets the same placed pairs again and again.
    recent: Vec<Remembered>,
    /// By the bits of the mean, highest count first.
    masses: HashMap<u64, Masses, foldhash::fast::FixedState>,
    cached_masses: usize,
}

impl<'a> Covariances<'a> {
    pub fn new(model: &'a Erlang, level: Level) -> Self {
        let slots = (model.jobs().len().pow(2) / 2).clamp(256, 1 << 17).next_power_of_two();
        Self { recent: vec![Remembered::default(); slots], level, ..Self::uncached(model) }
    }

    pub(super) fn uncached(model: &'a Erlang) -> Self {
        Self {
            model,
            level: Level::new(),
            recent: vec![Remembered::default()],
            masses: HashMap::default(),
            cached_masses: 0,
        }
    }

    /// Σ w · Cov(`one` is late, the other is late) over `others`.
    pub fn weighted_sum(&mut self, one: &Uncertain, others: &[Uncertain]) -> f64 {
        let jobs = self.model.jobs();
        others.iter().map(|other| jobs[other.job].weight * self.between(one, other)).sum()
    }

    /// Never negative.
    #[inline]
    pub fn between(&mut self, one: &Uncertain, other: &Uncertain) -> f64 {
        let (first, second) = if one.end < other.end { (one, other) } else { (other, one) };
        let most = f64::min(first.late * (1.0 - second.late), second.late * (1.0 - first.late));
        let jobs = self.model.jobs();
        // If the first job is due no sooner, it is on time whenever the second is.
        if jobs[first.job].due >= jobs[second.job].due || most < 1e-14 {
            return most;
        }
        let (pair, ends) = ((first.job as u32, second.job as u32), (first.end, second.end));
        let key = ((first.job << 14 | second.job) as u64 ^ (ends.0 as u64) << 28 ^ (ends.1 as u64).rotate_left(46))
            .wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let slot = (key >> 40) as usize & (self.recent.len() - 1);
        if self.recent[slot].jobs != pair || self.recent[slot].ends != ends {
            let covariance = ((1.0 - first.late) * second.late - self.only_second_late(first, second)).clamp(0.0, most);
            self.recent[slot] = Remembered { jobs: pair, ends, covariance };
        }
        self.recent[slot].covariance
    }

    /// P(the first is on time and the second is late), where the first is due sooner.
    fn only_second_late(&mut self, first: &Uncertain, second: &Uncertain) -> f64 {
        let model = self.model;
        let due = model.jobs()[first.job].due;
        let gap = model.jobs()[second.job].due - due;
        let (shape, total) = (model.shape(first.end), model.shape(second.end));
        let Some((base, below)) = model.poisson_window(first.job).filter(|_| gap <= MAX_POISSON_GAP) else {
            return gamma::within_then_beyond(shape, model.shape(second.end - first.end), due, gap);
        };
        if self.cached_masses > MAX_CACHED_MASSES {
            self.masses.clear();
            self.cached_masses = 0;
        }
        let masses = self.masses.entry(gap.to_bits()).or_insert_with(|| {
            let mut masses = Masses::new(gap);
            masses.values.reverse();
            self.cached_masses += masses.values.len();
            masses
        });
        // Σ over k > Aᵢ of P(N(gap) = Aⱼ − k) · P(Aᵢ ≤ N(dᵢ) < k). The first mass belongs to k = `lowest`.
        let lowest = total as i64 - (masses.first + masses.values.len() as i64 - 1);
        let from = lowest.max(shape as i64 + 1);
        let masses = masses.values.get((from - lowest) as usize..).unwrap_or_default();
        let below = below.get((from - base) as usize..).unwrap_or_default();
        let (inside, above) = masses.split_at(masses.len().min(below.len()));
        simd::dot_above(self.level, inside, below, first.late) + (1.0 - first.late) * above.iter().sum::<f64>()
    }
}
