//! W = c·E + (1 − c)·√Var: how the mean and the spread of a cost are weighed.

use serde::{Deserialize, Serialize};

use crate::model::Objective;
use crate::model::within;

/// The value that the paper uses.
const PAPER_C: f64 = 0.8;

/// What can stand in W in place of the standard deviation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Risk {
    /// The mean cost of the worst 5% of the scenarios.
    Cvar95,
    /// The mean over the scenarios and the steps of |start − nominal start|.
    StartDeviation,
}

/// The weight c of the mean in W, from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "f64")]
pub struct Blend(f64);

impl Blend {
    /// W is the mean alone.
    pub const MEAN: Self = Self(1.0);
    /// The mean and a [`Risk`] count alike.
    pub const EVEN: Self = Self(0.5);

    /// Only the late weight has a variance that is cheap to compute at each move, so elsewhere W is E.
    pub fn usual(objective: Objective) -> Self {
        match objective {
            Objective::Late => Self(PAPER_C),
            _ => Self::MEAN,
        }
    }

    pub fn get(self) -> f64 {
        self.0
    }

    /// Computes W from a mean and a standard deviation.
    pub fn of(self, mean: f64, sd: f64) -> f64 {
        self.0 * mean + (1.0 - self.0) * sd
    }

    /// Whether W is just E.
    pub fn ignores_spread(self) -> bool {
        self.0 == 1.0
    }
}

impl Default for Blend {
    fn default() -> Self {
        Self(PAPER_C)
    }
}

impl TryFrom<f64> for Blend {
    type Error = String;

    fn try_from(c: f64) -> Result<Self, String> {
        within("c", c, 0.0..=1.0).map(|c| Self(c.abs()))
    }
}
