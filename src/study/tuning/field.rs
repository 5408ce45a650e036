//! The configurations of a tuning, with what each has done on each stage.
//!
//! A stage is an instance with a seed. Values are only ever compared within a stage, and by rank, so
//! instances of any scale count alike.

use std::collections::{BTreeMap, HashMap};

use statrs::distribution::{ContinuousCDF, Normal};

use crate::plan::{Setting, Space};
use crate::store::TrialKey;

/// The value of a failed run, which ranks last.
pub(super) const FAILED: f64 = f64::INFINITY;
/// The ratings have settled after so many rounds, since the survivors link all the stages.
const RATING_ROUNDS: usize = 30;

pub(super) struct Configuration {
    pub setting: Setting,
    /// `None` for defaults that lie outside the space.
    pub positions: Option<Vec<Option<f64>>>,
    pub values: BTreeMap<usize, f64>,
    pub last_race: usize,
}

pub(super) struct RacingField<'a> {
    pub space: &'a Space,
    pub configurations: Vec<Configuration>,
    indices: HashMap<Setting, usize>,
}

impl<'a> RacingField<'a> {
    pub fn new(space: &'a Space) -> Self {
        Self {
            space,
            configurations: Vec::new(),
            indices: HashMap::new(),
        }
    }

    pub fn index_of(&self, setting: &Setting) -> Option<usize> {
        self.indices.get(setting).copied()
    }

    /// A setting that has raced before keeps its index and its results.
    pub fn enter(&mut self, setting: Setting) -> usize {
        *self.indices.entry(setting.clone()).or_insert_with(|| {
            self.configurations.push(Configuration {
                positions: self.space.positions_of(&setting),
                setting,
                values: BTreeMap::new(),
                last_race: 0,
            });
            self.configurations.len() - 1
        })
    }

    pub fn value(&self, key: TrialKey) -> Option<f64> {
        self.configurations[key.configuration]
            .values
            .get(&key.stage)
            .copied()
    }

    pub fn record(&mut self, key: TrialKey, value: f64) {
        self.configurations[key.configuration]
            .values
            .insert(key.stage, value);
    }

    /// Rates these configurations on one scale, where less is better, although they have met different
    /// rivals. A rating is the mean, over its stages, of its normal score plus the mean rating there.
    pub fn ratings(&self, members: &[usize]) -> Vec<f64> {
        let mut stages: BTreeMap<usize, Vec<(usize, f64)>> = BTreeMap::new();
        for (member, &index) in members.iter().enumerate() {
            for (&stage, &value) in &self.configurations[index].values {
                stages.entry(stage).or_default().push((member, value));
            }
        }
        for entries in stages.values_mut() {
            let values: Vec<f64> = entries.iter().map(|&(_, value)| value).collect();
            for ((_, score), rank) in entries.iter_mut().zip(ranks(&values)) {
                *score = Normal::standard().inverse_cdf((rank - 0.5) / values.len() as f64);
            }
        }

        let mut ratings = vec![0.0; members.len()];
        for _ in 0..RATING_ROUNDS {
            let mut next = vec![0.0; members.len()];
            for entries in stages.values() {
                let level = entries
                    .iter()
                    .map(|&(member, _)| ratings[member])
                    .sum::<f64>()
                    / entries.len() as f64;
                for &(member, score) in entries {
                    next[member] +=
                        (score + level) / self.configurations[members[member]].values.len() as f64;
                }
            }
            ratings = next;
        }
        ratings
    }
}

/// Ranks from 1, where ties share their mean rank.
pub(super) fn ranks(values: &[f64]) -> Vec<f64> {
    let rank = |value: &f64| {
        let below = values.iter().filter(|other| *other < value).count();
        let equal = values.iter().filter(|other| *other == value).count();
        below as f64 + (equal + 1) as f64 / 2.0
    };
    values.iter().map(rank).collect()
}
