//! The configurations of a tuning, with the value of each on each stage.
//!
//! A stage is an instance with a seed. Values are only compared within a stage, as ranks or relative to the
//! stage's median, so instances of any scale count alike.

use std::collections::{BTreeMap, HashMap};

use crate::definition::{Setting, Space};
use crate::store::TrialKey;

/// The value of a failed run, which ranks last.
pub(super) const FAILED: f64 = f64::INFINITY;
/// How far a failed run's log excess lies above the worst of its stage. It makes the run count as nearly three
/// times the worst value.
const FAILURE_EXCESS: f64 = 1.0;
/// The number of iterations used to compute ratings. They converge within it, since survivors link all the
/// stages.
const RATING_ROUNDS: usize = 30;

/// One setting of the tuned parameters, with the values of its trials by stage.
pub(super) struct Configuration {
    pub setting: Setting,
    /// Each parameter's position in its range, from 0 to 1. It is `None` for defaults that lie outside the space.
    pub positions: Option<Vec<Option<f64>>>,
    pub values: BTreeMap<usize, f64>,
    pub last_race: usize,
}

pub(super) struct ConfigurationPool<'a> {
    pub space: &'a Space,
    pub configurations: Vec<Configuration>,
    indices: HashMap<Setting, usize>,
}

impl<'a> ConfigurationPool<'a> {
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

    /// Adds a setting and returns its index. A setting that was added before keeps its index and its results.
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

    /// Rates the configurations at the indices `members` on one scale, where lower is better, even if they ran on
    /// different stages. A rating is the mean, over its stages, of its score plus the mean rating of that stage.
    pub fn ratings(&self, members: &[usize]) -> Vec<f64> {
        let mut stages: BTreeMap<usize, Vec<(usize, f64)>> = BTreeMap::new();
        for (member, &index) in members.iter().enumerate() {
            for (&stage, &value) in &self.configurations[index].values {
                stages.entry(stage).or_default().push((member, value));
            }
        }
        let values =
            |entries: &Vec<(usize, f64)>| entries.iter().map(|&(_, value)| value).collect();
        let scores = scores(&stages.values().map(values).collect::<Vec<_>>());
        for ((_, value), score) in stages.values_mut().flatten().zip(scores) {
            *value = score;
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

/// Returns a score for each value, stage after stage, with a mean of 0 in each stage. A score is the logarithm of
/// the value's excess plus the median excess, so that a few very bad settings do not hide how the good ones
/// differ.
fn scores(stages: &[Vec<f64>]) -> Vec<f64> {
    let excesses: Vec<Vec<f64>> = stages.iter().map(|values| excesses(values)).collect();
    let usual = median_above_zero(excesses.iter().flatten().copied());

    let mut scores = Vec::new();
    for stage in excesses {
        let score = |excess: &f64| (excess + usual).ln();
        let mean = stage.iter().map(score).sum::<f64>() / stage.len() as f64;
        scores.extend(stage.iter().map(|excess| score(excess) - mean));
    }
    scores
}

/// Returns how far each of one stage's values is above the least: ln(1 + difference / the median absolute value).
/// That is close to the relative difference when it is small, and also works for zeros and negative values.
pub(super) fn excesses(values: &[f64]) -> Vec<f64> {
    let finite = || values.iter().copied().filter(|&value| value != FAILED);
    let least = finite().fold(FAILED, f64::min);
    let size = median_above_zero(finite().map(f64::abs));
    let excess = |value: f64| ((value - least) / size).min(f64::MAX).ln_1p();

    let of_failure = finite().map(excess).fold(0.0, f64::max) + FAILURE_EXCESS;
    values
        .iter()
        .map(|&value| {
            if value == FAILED {
                of_failure
            } else {
                excess(value)
            }
        })
        .collect()
}

/// Returns the median of the positive values, or 1 if there are none.
fn median_above_zero(values: impl Iterator<Item = f64>) -> f64 {
    let mut positive: Vec<f64> = values.filter(|&value| value > 0.0).collect();
    positive.sort_by(f64::total_cmp);
    positive.get(positive.len() / 2).copied().unwrap_or(1.0)
}

/// Returns the rank of each value, counted from 1. Tied values share their mean rank.
pub(super) fn ranks(values: &[f64]) -> Vec<f64> {
    let rank = |value: &f64| {
        let below = values.iter().filter(|other| *other < value).count();
        let equal = values.iter().filter(|other| *other == value).count();
        below as f64 + (equal + 1) as f64 / 2.0
    };
    values.iter().map(rank).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn excesses_keep_the_order_at_any_scale_and_put_a_failure_last() {
        for values in [
            [3.0, 1.0, 2.0, FAILED],
            [0.0, -8.0, -1.0, FAILED],
            [5.0, 0.0, 0.0, FAILED],
        ] {
            let own = excesses(&values);
            assert_eq!(ranks(&own), ranks(&values));
            assert_eq!(excesses(&values.map(|value| 1024.0 * value)), own);
        }
        assert_eq!(excesses(&[0.0, 0.0]), [0.0, 0.0]);
        assert_eq!(ranks(&excesses(&[FAILED, FAILED])), [1.5, 1.5]);
    }
}
