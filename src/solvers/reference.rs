//! References: the sequences that hindsight finds, once a draw's real durations are known.

use std::fmt;

use fearless_simd::Level;
use serde::{Deserialize, Serialize};

use super::algorithm::Kind;
use super::late_weight::{ad, dp};
use super::sequence::tabu::TabuSettings;
use super::tardiness;
use crate::model::{Cost, Halt, Objective, Sequence, SingleMachine, Stop};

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
            Objective::Tardiness => [Self::Cold, Self::Warm, Self::Best],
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

    /// For a report, which must not pass `best` off as the optimum.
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

/// Finds the references of one perturbed instance.
pub(crate) struct Hindsight<'a> {
    instance: &'a SingleMachine,
    objective: Objective,
    search: &'a TabuSettings,
    stop: &'a Stop,
    optimum: Option<Result<Sequence, Halt>>,
}

impl<'a> Hindsight<'a> {
    pub fn new(
        instance: &'a SingleMachine,
        objective: Objective,
        search: &'a TabuSettings,
        stop: &'a Stop,
    ) -> Self {
        Self {
            instance,
            objective,
            search,
            stop,
            optimum: None,
        }
    }

    pub fn cold(&mut self) -> Result<Sequence, Halt> {
        self.warm(&Sequence::natural(self.instance.n()))
    }

    pub fn warm(&mut self, start: &Sequence) -> Result<Sequence, Halt> {
        let level = Level::new();
        let found = match self.objective {
            Objective::Late => {
                let floor = self.floor()?;
                ad::solve(self.instance, start, self.search, floor, level, self.stop)
            }
            Objective::Tardiness => {
                tardiness::ad::solve(self.instance, start, self.search, level, self.stop)
            }
        };
        Ok(found?.sequence)
    }

    /// A search that has reached the least late weight can stop, and many do.
    fn floor(&mut self) -> Result<Cost, Halt> {
        if !dp::is_cheap(self.instance) {
            return Ok(Cost(0));
        }
        let least = Objective::Late.ticks(self.instance, self.optimum()?);
        Ok(Cost(least as i64))
    }

    pub fn best(&mut self) -> Result<Sequence, Halt> {
        match self.objective {
            Objective::Late => self.optimum().cloned(),
            Objective::Tardiness => {
                tardiness::best::solve(self.instance, 1.0, Level::new(), self.stop)
            }
        }
    }

    /// Of the late weight.
    pub fn optimum(&mut self) -> Result<&Sequence, Halt> {
        self.optimum
            .get_or_insert_with(|| dp::solve(self.instance, Level::new(), self.stop))
            .as_ref()
            .map_err(Halt::clone)
    }
}
