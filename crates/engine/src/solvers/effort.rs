//! The parameters of `robust`, `search` and `exact`, whose work is counted and never timed.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::blend::{Blend, Risk};
use crate::model::within;

/// These run from a couple of rounds to most of a day on the largest instance.
const EFFORTS: RangeInclusive<f64> = 0.01..=1000.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct RobustSettings {
    pub c: Blend,
    /// The noise to plan for. `None` is the Erlang model.
    pub model: Option<String>,
    pub bound: bool,
    pub effort: Effort,
    /// What W weighs against the mean. `None` is the standard deviation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub risk: Option<Risk>,
}

impl Default for RobustSettings {
    fn default() -> Self {
        Self {
            c: Blend::default(),
            model: None,
            bound: true,
            risk: None,
            effort: Effort::default(),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct EffortSettings {
    pub effort: Effort,
}

/// A multiplier on every work budget of the search and the bound.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "f64")]
pub struct Effort(f64);

impl Default for Effort {
    fn default() -> Self {
        Self(1.0)
    }
}

impl Effort {
    pub fn get(self) -> f64 {
        self.0
    }

    pub fn times(self, factor: f64) -> Self {
        Self((self.0 * factor).clamp(*EFFORTS.start(), *EFFORTS.end()))
    }
}

impl TryFrom<f64> for Effort {
    type Error = String;

    fn try_from(effort: f64) -> Result<Self, String> {
        within("effort", effort, EFFORTS).map(Self)
    }
}
