//! References: the schedules that hindsight finds, once a draw is known.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::algorithm::Kind;
use super::sequence::hindsight::SequenceHindsight;
use super::sequence::tabu::TabuSettings;
use crate::model::{
    DueCost, Evaluator, Execution, Halt, Instance, Objective, Scenario, Schedule, Stop,
};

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
pub(crate) enum Reference {
    /// AD started from the order 1, 2, …, n
    Cold,
    /// AD started from the run's own sequence
    Warm,
    /// The exact optimum, for the late weight
    Optimum,
    /// The best that a strong search finds
    Best,
}

impl Reference {
    pub const ALL: [Self; 4] = [Self::Cold, Self::Warm, Self::Optimum, Self::Best];

    pub fn defaults(objective: Objective) -> [Self; 3] {
        match objective {
            Objective::Late => [Self::Cold, Self::Warm, Self::Optimum],
            _ => [Self::Cold, Self::Warm, Self::Best],
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Cold => "cold",
            Self::Warm => "warm",
            Self::Optimum => "optimum",
            Self::Best => "best",
        }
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

impl fmt::Display for Reference {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

/// Finds the references of one draw.
pub(crate) struct Hindsight<'a> {
    instance: &'a Instance,
    /// A reference has no plan to keep, so its steps start as early as they can.
    scenario: Scenario,
    objective: Objective,
    one_machine: Option<SequenceHindsight<'a>>,
}

impl<'a> Hindsight<'a> {
    pub fn new(
        instance: &'a Instance,
        scenario: &Scenario,
        objective: Objective,
        search: &'a TabuSettings,
        stop: &'a Stop,
    ) -> Self {
        let narrow = instance
            .single_machine_in(scenario)
            .zip(DueCost::of(objective));
        Self {
            instance,
            scenario: Scenario {
                execution: Execution::Early,
                ..scenario.clone()
            },
            objective,
            one_machine: narrow
                .map(|(jobs, cost)| SequenceHindsight::new(jobs, cost, search, stop)),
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

    fn one_machine(&mut self) -> Result<&mut SequenceHindsight<'a>, Halt> {
        let unsupported = Halt::TooLarge("the reference does not serve this instance");
        self.one_machine.as_mut().ok_or(unsupported)
    }

    /// Finds a reference that depends on no run.
    pub fn shared(&mut self, reference: Reference) -> Result<Schedule, Halt> {
        let hindsight = self.one_machine()?;
        let sequence = match reference {
            Reference::Optimum => hindsight.optimum()?.clone(),
            Reference::Best => hindsight.best()?,
            Reference::Cold | Reference::Warm => hindsight.cold()?,
        };
        Ok(sequence.into())
    }

    pub fn warm(&mut self, start: &Schedule) -> Result<Schedule, Halt> {
        let hindsight = self.one_machine()?;
        match start.as_sequence() {
            Some(start) => Ok(hindsight.warm(start)?.into()),
            None => Ok(start.clone()),
        }
    }
}
