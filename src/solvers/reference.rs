//! References: the sequences that hindsight finds, once a draw's real durations are known.

use std::fmt;

use fearless_simd::Level;
use serde::{Deserialize, Serialize};

use super::algorithm::Kind;
use super::late_weight::{ad, dp};
use super::tabu::TabuSettings;
use crate::problem::{Cost, Halt, Instance, Sequence, Stop};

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
    /// The exact optimum
    Optimum,
}

impl Reference {
    pub const ALL: [Self; 3] = [Self::Cold, Self::Warm, Self::Optimum];

    pub fn name(self) -> &'static str {
        match self {
            Self::Cold => "cold",
            Self::Warm => "warm",
            Self::Optimum => "optimum",
        }
    }

    /// The revision of the algorithm behind it.
    pub fn revision(self) -> i64 {
        match self {
            Self::Cold | Self::Warm => Kind::Ad.revision(),
            Self::Optimum => Kind::Dp.revision(),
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
    instance: &'a Instance,
    search: &'a TabuSettings,
    stop: &'a Stop,
    optimum: Option<Result<Sequence, Halt>>,
}

impl<'a> Hindsight<'a> {
    pub fn new(instance: &'a Instance, search: &'a TabuSettings, stop: &'a Stop) -> Self {
        Self {
            instance,
            search,
            stop,
            optimum: None,
        }
    }

    pub fn cold(&mut self) -> Result<Sequence, Halt> {
        self.warm(&Sequence::natural(self.instance.n()))
    }

    pub fn warm(&mut self, start: &Sequence) -> Result<Sequence, Halt> {
        // A search that has reached the optimum can stop, and many do.
        let floor = if dp::is_cheap(self.instance) {
            self.instance.cost(self.optimum()?)
        } else {
            Cost(0)
        };

        let level = Level::new();
        let found = ad::solve(self.instance, start, self.search, floor, level, self.stop)?;
        Ok(found.sequence)
    }

    pub fn optimum(&mut self) -> Result<&Sequence, Halt> {
        self.optimum
            .get_or_insert_with(|| dp::solve(self.instance, Level::new(), self.stop))
            .as_ref()
            .map_err(Halt::clone)
    }
}
