//! One race, in which the survivors of earlier races and some challengers run the same stages, and the worse drop
//! out.
//!
//! Nothing here depends on the budget, so a larger budget only continues what a smaller one did.

use std::cmp::Ordering;

use engine::model::Random;
use engine::stats::signed_rank::racing_signed_rank;
use rand::seq::SliceRandom;

use super::configurations::{ConfigurationPool, FAILED, excesses, ranks};
use crate::store::TrialKey;

/// The minimum number of stages that each race adds to those of the one before. Later races have closer rivals,
/// and new stages keep a survivor from relying on luck in the old ones.
const NEW_STAGES: usize = 2;
const BASE_STAGES: usize = 6;
/// A long race adds one stage for every this many that it has, so that even a huge budget makes few races.
const GROWTH_DIVISOR: usize = 20;
/// The minimum number of stages between two eliminations. Later gaps are half the number of stages run so far.
const MIN_BATCH_STAGES: usize = 2;
/// The floor on how many challengers may stay in a race. Above it, only one in s may stay after s stages.
const MIN_CHALLENGERS: usize = 2;
/// The number of stages after which a challenger is dropped unless it is ahead of an earlier survivor.
const STAGES_TO_PROVE: usize = 6;
/// The two-sided p-value below which an entrant is dropped as worse than the leader. Five losses in a row reach
/// it.
const DROP_LEVEL: f64 = 0.1;
const MAX_SURVIVORS: usize = 3;

pub(super) struct Race {
    pub number: usize,
    /// The stages in the order in which they are run.
    stages: Vec<usize>,
    /// The number of stages that eliminations have taken into account so far.
    passed: usize,
    /// The configurations that are still in the race. After an elimination they are ordered from best to worst.
    pub alive: Vec<usize>,
    earlier_survivors: Vec<usize>,
    challenger_count: usize,
}

/// The results of one configuration, relative to the others that are still in the race.
struct Standing {
    configuration: usize,
    failures: usize,
    /// The total excess over the best value of each stage. Unlike ranks, it shows a rare but large loss.
    excess: f64,
    ranks: Vec<f64>,
}

impl Race {
    /// Creates the race with this `number`, counted from 1.
    pub fn new(
        number: usize,
        survivors: &[usize],
        challengers: &[usize],
        random: &mut Random,
    ) -> Self {
        let grown = |count: usize, _| count + NEW_STAGES.max(count / GROWTH_DIVISOR);
        let mut stages: Vec<usize> = (0..(0..number).fold(BASE_STAGES, grown)).rev().collect();
        stages[NEW_STAGES..].shuffle(random);
        Self {
            number,
            stages,
            passed: 0,
            alive: [survivors, challengers].concat(),
            earlier_survivors: survivors.to_vec(),
            challenger_count: challengers.len(),
        }
    }

    pub fn is_over(&self) -> bool {
        self.passed == self.stages.len()
    }

    fn end_of_batch(&self) -> usize {
        (self.passed + MIN_BATCH_STAGES.max(self.passed / 2)).min(self.stages.len())
    }

    fn keys(&self, stage: usize) -> impl Iterator<Item = TrialKey> {
        self.alive.iter().map(move |&configuration| TrialKey {
            configuration,
            stage,
        })
    }

    /// Returns the trials that are still needed for the next elimination, stage by stage.
    pub fn wanted(&self, pool: &ConfigurationPool<'_>) -> Vec<TrialKey> {
        let batch = &self.stages[self.passed..self.end_of_batch()];
        let keys = batch.iter().flat_map(|&stage| self.keys(stage));
        keys.filter(|&key| pool.value(key).is_none()).collect()
    }

    /// Drops the entrants that have fallen behind. All the trials from [`Self::wanted`] must have been recorded.
    pub fn eliminate(&mut self, pool: &ConfigurationPool<'_>) {
        self.passed = self.end_of_batch();
        let standings = self.standings(pool, self.passed);
        let is_challenger =
            |standing: &Standing| !self.earlier_survivors.contains(&standing.configuration);
        let last_survivor = standings
            .iter()
            .rposition(|standing| !is_challenger(standing));
        let mut room = self
            .challenger_count
            .div_ceil(self.passed)
            .max(MIN_CHALLENGERS);

        let mut alive = Vec::new();
        for (place, standing) in standings.iter().enumerate() {
            if standing.is_worse_than(&standings[0]) {
                continue;
            }
            if is_challenger(standing) {
                let is_behind = self.passed >= STAGES_TO_PROVE
                    && last_survivor.is_some_and(|last| place > last);
                if room == 0 || is_behind {
                    continue;
                }
                room -= 1;
            }
            alive.push(standing.configuration);
        }

        if self.is_over() {
            alive.truncate(MAX_SURVIVORS);
        }
        self.alive = alive;
    }

    /// Returns the best entrants so far, in order. If fewer than half the stages are complete, it returns the
    /// survivors of the previous race, whose order is more reliable.
    pub fn order_so_far(&self, pool: &ConfigurationPool<'_>) -> Vec<usize> {
        let is_complete = |stage: &&usize| self.keys(**stage).all(|key| pool.value(key).is_some());
        let complete = self.stages.iter().take_while(is_complete).count();
        if self.number > 1 && 2 * complete < self.stages.len() {
            return self.earlier_survivors.clone();
        }
        let standings = self.standings(pool, complete);
        standings
            .iter()
            .take(MAX_SURVIVORS)
            .map(|standing| standing.configuration)
            .collect()
    }

    /// Returns the entrants' results on the first `stages` stages, best first. A tie goes to the older
    /// configuration, and so ultimately to the defaults.
    fn standings(&self, pool: &ConfigurationPool<'_>, stages: usize) -> Vec<Standing> {
        let start = |&configuration: &usize| Standing {
            configuration,
            failures: 0,
            excess: 0.0,
            ranks: Vec::new(),
        };
        let mut standings: Vec<Standing> = self.alive.iter().map(start).collect();
        for &stage in &self.stages[..stages] {
            let values: Vec<f64> = self
                .keys(stage)
                .map(|key| pool.value(key).unwrap_or(FAILED))
                .collect();
            let ranks = ranks(&values);
            let excesses = excesses(&values);
            for (index, standing) in standings.iter_mut().enumerate() {
                standing.failures += usize::from(values[index] == FAILED);
                standing.excess += excesses[index];
                standing.ranks.push(ranks[index]);
            }
        }

        standings.sort_by(|one, other| {
            let by_failures = one.failures.cmp(&other.failures);
            by_failures
                .then(one.excess.total_cmp(&other.excess))
                .then(one.configuration.cmp(&other.configuration))
        });
        standings
    }
}

impl Standing {
    fn is_worse_than(&self, leader: &Self) -> bool {
        let differences: Vec<f64> = self
            .ranks
            .iter()
            .zip(&leader.ranks)
            .map(|(own, other)| own - other)
            .collect();
        let test = racing_signed_rank(&differences);
        self.failures > leader.failures
            || test.is_some_and(|it| it.p < DROP_LEVEL && it.direction == Ordering::Greater)
    }
}
