//! References: the schedules found with hindsight, once a random draw is known, against which runs are compared.

use fearless_simd::Level;
use serde::{Deserialize, Serialize};

use super::effort::Effort;
use super::kind::Kind;
use super::sequence::hindsight::SequenceHindsight;
use super::sequence::tabu::{Count, TabuRule, TabuSettings};
use super::shop::task::ShopSearch;
use super::support::{Problem, Support};
use crate::model::{DueCost, Evaluator, Halt, Instance, Objective, Scenario, Schedule, Stop};
use crate::names::variant_names;

/// A way to compute the cost that is achievable with hindsight on a random draw.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    clap::ValueEnum,
)]
#[serde(rename_all = "lowercase")]
pub enum Reference {
    /// AD started from the order 1, 2, …, n
    Cold,
    /// A search started from the run's own schedule
    Warm,
    /// The exact optimum, for the late weight
    Optimum,
    /// The best that a strong search finds
    Best,
}

variant_names!(Reference {
    Cold => "cold",
    Warm => "warm",
    Optimum => "optimum",
    Best => "best",
});

impl Reference {
    /// Returns the references that a new one-machine study uses by default.
    pub fn defaults(objective: Objective) -> [Self; 3] {
        match objective {
            Objective::Late => [Self::Cold, Self::Warm, Self::Optimum],
            _ => [Self::Cold, Self::Warm, Self::Best],
        }
    }

    /// Checks that the reference supports the problem. The error suggests an alternative.
    pub fn check(self, problem: Problem) -> Result<(), String> {
        let support = match self {
            Self::Cold => Kind::Ad.support(),
            Self::Optimum => Kind::Dp.support(),
            Self::Warm | Self::Best => Support::Everything,
        };
        if support.serves(problem) {
            return Ok(());
        }
        Err(if problem.is_the_papers() {
            "the least tardiness is too hard to prove on every draw, so there is no `optimum` \
             reference; use `best`"
                .into()
        } else {
            format!(
                "the reference `{self}` serves only {support}, and not {problem}; use `best` or `warm`"
            )
        })
    }

    /// Returns the name to show in a report, which makes clear that `best` is not a proven optimum.
    pub fn label(self) -> &'static str {
        match self {
            Self::Best => "best found",
            other => other.name(),
        }
    }

    /// Returns the revision of the algorithm that computes the reference.
    pub fn revision(self) -> i64 {
        match self {
            Self::Cold | Self::Warm => Kind::Ad.revision(),
            Self::Optimum => Kind::Dp.revision(),
            Self::Best => 1,
        }
    }
}

/// The default effort of a reference's search. It is low because the search runs on every draw.
const USUAL_EFFORT: f64 = 0.05;
/// The seed of the search for a reference schedule, fixed so that a scenario always gives the same schedule.
const SEED: u64 = 0;

/// The settings of the references' searches. All but `effort` configure the tabu search AD.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ReferenceSearch {
    iterations: Count,
    tabu_length: Count,
    tabu_rule: TabuRule,
    #[serde(skip_serializing_if = "Option::is_none")]
    effort: Option<Effort>,
}

impl ReferenceSearch {
    pub fn tabu(self) -> TabuSettings {
        TabuSettings {
            iterations: self.iterations,
            tabu_length: self.tabu_length,
            tabu_rule: self.tabu_rule,
        }
    }

    pub fn effort(self) -> f64 {
        self.effort.map_or(USUAL_EFFORT, Effort::get)
    }
}

/// Computes the reference schedules of one draw.
pub struct Hindsight<'a> {
    instance: &'a Instance,
    /// The drawn scenario, with every step starting as early as it can.
    scenario: Scenario,
    objective: Objective,
    effort: f64,
    level: Level,
    stop: &'a Stop,
    /// The faster one-machine solvers, if they support this draw.
    one_machine: Option<SequenceHindsight<'a>>,
}

impl<'a> Hindsight<'a> {
    pub fn new(
        instance: &'a Instance,
        scenario: &Scenario,
        objective: Objective,
        search: &ReferenceSearch,
        stop: &'a Stop,
    ) -> Self {
        // Outages can be taken out of the due dates only where it does not matter how late a job is.
        let cost = DueCost::of(objective)
            .filter(|&cost| cost == DueCost::Late || scenario.outages.is_none());
        let narrow = instance.single_machine_in(scenario).zip(cost);
        let level = Level::new();
        let hindsight =
            |(jobs, cost)| SequenceHindsight::new(jobs, cost, search.tabu(), level, stop);
        Self {
            instance,
            scenario: scenario.in_hindsight(),
            objective,
            effort: search.effort(),
            level,
            stop,
            one_machine: narrow.map(hindsight),
        }
    }

    /// Returns the cost of a schedule on the draw.
    pub fn cost(&self, schedule: &Schedule) -> f64 {
        if let Some((hindsight, sequence)) = self.one_machine.as_ref().zip(schedule.as_sequence()) {
            return hindsight.cost(sequence);
        }
        let evaluator = Evaluator::new(self.instance, schedule);
        evaluator.evaluate(self.objective, &self.scenario).cost
    }

    /// Computes a reference that does not start from a run's schedule, so that all runs can share it.
    pub fn shared(&mut self, reference: Reference) -> Result<Schedule, Halt> {
        let Some(hindsight) = &mut self.one_machine else {
            return match reference {
                Reference::Best => Ok(self.search().solve()?.schedule),
                _ => Err(Halt::TooLarge("the reference does not serve this instance")),
            };
        };
        let sequence = match reference {
            Reference::Optimum => hindsight.optimum()?.clone(),
            Reference::Best => hindsight.best(self.effort / USUAL_EFFORT)?,
            Reference::Cold | Reference::Warm => hindsight.cold()?,
        };
        Ok(sequence.into())
    }

    pub fn warm(&mut self, start: &Schedule) -> Result<Schedule, Halt> {
        match self.one_machine.as_mut().zip(start.as_sequence()) {
            Some((hindsight, start)) => Ok(hindsight.warm(start)?.into()),
            None => Ok(self.search().improve(start)?.schedule),
        }
    }

    fn search(&self) -> ShopSearch<'_> {
        ShopSearch {
            instance: self.instance,
            scenario: &self.scenario,
            objective: self.objective,
            effort: self.effort,
            seed: SEED,
            level: self.level,
            stop: self.stop,
        }
    }
}
