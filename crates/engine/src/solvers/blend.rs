//! The risk-adjusted cost W = c·E + (1 − c)·√Var, a weighted sum of a cost's mean and standard deviation.

use serde::{Deserialize, Serialize};

use crate::model::Objective;
use crate::model::within;

/// The default weight of the mean, from Bożejko, Rajba and Wodecki.
const PAPER_C: f64 = 0.8;

/// A risk measure that replaces the standard deviation in the risk-adjusted cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Risk {
    /// The mean cost of the worst 5% of the scenarios.
    Cvar95,
    /// The mean over the scenarios and the steps of |start − nominal start|.
    StartDeviation,
}

/// The weight c, from 0 to 1, in the risk-adjusted cost c·mean + (1 − c)·risk.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "f64")]
pub struct Blend(f64);

impl Blend {
    /// The blend that counts only the mean, and ignores risk.
    pub const MEAN: Self = Self(1.0);
    /// The blend that weighs the mean and the risk equally.
    pub const EVEN: Self = Self(0.5);

    /// Returns an objective's default blend. It is the mean alone except for the late weight, whose variance is cheap.
    pub fn usual(objective: Objective) -> Self {
        match objective {
            Objective::Late => Self(PAPER_C),
            _ => Self::MEAN,
        }
    }

    pub fn get(self) -> f64 {
        self.0
    }

    /// Returns the risk-adjusted cost c·mean + (1 − c)·sd.
    pub fn of(self, mean: f64, sd: f64) -> f64 {
        self.0 * mean + (1.0 - self.0) * sd
    }

    /// Returns whether c is 1, so that only the mean counts.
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
