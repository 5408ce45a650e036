//! References: the schedules that hindsight finds, once a draw is known.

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

/// The cost that hindsight reaches on a perturbation.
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
    /// The references of a new study of the paper's problem.
    pub fn defaults(objective: Objective) -> [Self; 3] {
        match objective {
            Objective::Late => [Self::Cold, Self::Warm, Self::Optimum],
            _ => [Self::Cold, Self::Warm, Self::Best],
        }
    }

    /// Refuses a problem that the reference does not serve, and says what to use.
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

    /// Its name in a report, which must not pass `best` off as the optimum.
    pub fn label(self) -> &'static str {
        match self {
            Self::Best => "best found",
            other => other.name(),
        }
    }

    /// The revision of the algorithm behind it.
    pub fn revision(self) -> i64 {
        match self {
            Self::Cold | Self::Warm => Kind::Ad.revision(),
            Self::Optimum => Kind::Dp.revision(),
            Self::Best => 1,
        }
    }
}

/// A reference is searched for on every draw, so by default it gets this share of `search`'s effort.
const USUAL_EFFORT: f64 = 0.05;
/// A reference depends on its draw alone.
const SEED: u64 = 0;

/// The settings of the references' searches. The first three are those of AD.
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

/// Finds the references of one draw.
pub struct Hindsight<'a> {
    instance: &'a Instance,
    /// A reference has no plan to keep, so its steps start as early as they can.
    scenario: Scenario,
    objective: Objective,
    effort: f64,
    level: Level,
    stop: &'a Stop,
    /// It exists where the draw is an instance of the paper's problem.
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

    /// What a reference's schedule costs on the draw.
    pub fn cost(&self, schedule: &Schedule) -> f64 {
        if let Some((hindsight, sequence)) = self.one_machine.as_ref().zip(schedule.as_sequence()) {
            return hindsight.cost(sequence);
        }
        let evaluator = Evaluator::new(self.instance, schedule);
        evaluator.evaluate(self.objective, &self.scenario).cost
    }

    /// Finds a reference that depends on no run.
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
