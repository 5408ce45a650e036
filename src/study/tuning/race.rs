//! One race: the survivors so far and some challengers run the same stages, and the worse drop out.
//!
//! Nothing here depends on the budget, so a larger one only continues what a smaller one did.

use std::cmp::Ordering;

use engine::model::Random;
use engine::stats::signed_rank::racing_signed_rank;
use rand::seq::SliceRandom;

use super::field::{FAILED, RacingField, excesses, ranks};
use crate::store::TrialKey;

/// Each race has this many stages more than the one before, starting from that many. Later races hold closer rivals, and
/// fresh stages keep a survivor from living on the luck of its old ones.
const NEW_STAGES: usize = 2;
const BASE_STAGES: usize = 6;
/// A long race grows by one stage in so many, so that even a huge budget makes few races.
const GROWTH_DIVISOR: usize = 20;
/// The entrants are judged after this many stages, and then after as many more or half as many again.
const FIRST_LEG: usize = 2;
/// After s stages one challenger in s may stay, but never fewer than this for that reason alone.
const LEAST_CHALLENGERS: usize = 2;
/// After this many stages a challenger must be ahead of one of the earlier survivors.
const STAGES_TO_PROVE: usize = 6;
/// The two-sided p below which an entrant is worse than the leader. Five losses in a row reach it.
const DROP_LEVEL: f64 = 0.1;
const MOST_SURVIVORS: usize = 3;

pub(super) struct Race {
    pub number: usize,
    /// The stages in the order in which they are run.
    stages: Vec<usize>,
    /// How many of them the entrants have been judged on.
    passed: usize,
    /// Once they have been judged, the best comes first.
    pub alive: Vec<usize>,
    earlier_survivors: Vec<usize>,
    challenger_count: usize,
}

/// An entrant's results among those that are alive.
struct Placing {
    configuration: usize,
    failures: usize,
    /// The sum over the stages. Unlike ranks, it shows a rare but large loss.
    excess: f64,
    ranks: Vec<f64>,
}

impl Race {
    /// Races count from 1.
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

    fn end_of_leg(&self) -> usize {
        (self.passed + FIRST_LEG.max(self.passed / 2)).min(self.stages.len())
    }

    fn keys(&self, stage: usize) -> impl Iterator<Item = TrialKey> {
        self.alive.iter().map(move |&configuration| TrialKey {
            configuration,
            stage,
        })
    }

    /// The trials that the next judgement needs, stage by stage.
    pub fn wanted(&self, field: &RacingField<'_>) -> Vec<TrialKey> {
        let leg = &self.stages[self.passed..self.end_of_leg()];
        let keys = leg.iter().flat_map(|&stage| self.keys(stage));
        keys.filter(|&key| field.value(key).is_none()).collect()
    }

    /// Drops entrants, once the field has all that was wanted.
    pub fn judge(&mut self, field: &RacingField<'_>) {
        self.passed = self.end_of_leg();
        let placings = self.placings(field, self.passed);
        let is_challenger =
            |placing: &Placing| !self.earlier_survivors.contains(&placing.configuration);
        let last_survivor = placings.iter().rposition(|placing| !is_challenger(placing));
        let mut room = self
            .challenger_count
            .div_ceil(self.passed)
            .max(LEAST_CHALLENGERS);

        let mut alive = Vec::new();
        for (place, placing) in placings.iter().enumerate() {
            if placing.is_worse_than(&placings[0]) {
                continue;
            }
            if is_challenger(placing) {
                let is_behind = self.passed >= STAGES_TO_PROVE
                    && last_survivor.is_some_and(|last| place > last);
                if room == 0 || is_behind {
                    continue;
                }
                room -= 1;
            }
            alive.push(placing.configuration);
        }

        if self.is_over() {
            alive.truncate(MOST_SURVIVORS);
        }
        self.alive = alive;
    }

    /// The entrants in order when the budget ends the race. Before half its stages are run, that would be
    /// less sure than the order of the race before.
    pub fn order_so_far(&self, field: &RacingField<'_>) -> Vec<usize> {
        let is_complete = |stage: &&usize| self.keys(**stage).all(|key| field.value(key).is_some());
        let complete = self.stages.iter().take_while(is_complete).count();
        if self.number > 1 && 2 * complete < self.stages.len() {
            return self.earlier_survivors.clone();
        }
        let placings = self.placings(field, complete);
        placings
            .iter()
            .take(MOST_SURVIVORS)
            .map(|placing| placing.configuration)
            .collect()
    }

    /// The best comes first. A tie goes to the earlier survivor, and so in the end to the defaults.
    fn placings(&self, field: &RacingField<'_>, stages: usize) -> Vec<Placing> {
        let start = |&configuration: &usize| Placing {
            configuration,
            failures: 0,
            excess: 0.0,
            ranks: Vec::new(),
        };
        let mut placings: Vec<Placing> = self.alive.iter().map(start).collect();
        for &stage in &self.stages[..stages] {
            let values: Vec<f64> = self
                .keys(stage)
                .map(|key| field.value(key).unwrap_or(FAILED))
                .collect();
            let ranks = ranks(&values);
            let excesses = excesses(&values);
            for (index, placing) in placings.iter_mut().enumerate() {
                placing.failures += usize::from(values[index] == FAILED);
                placing.excess += excesses[index];
                placing.ranks.push(ranks[index]);
            }
        }

        placings.sort_by(|one, other| {
            let by_failures = one.failures.cmp(&other.failures);
            by_failures
                .then(one.excess.total_cmp(&other.excess))
                .then(one.configuration.cmp(&other.configuration))
        });
        placings
    }
}

impl Placing {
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
