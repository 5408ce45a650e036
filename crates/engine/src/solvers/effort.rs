//! The settings of `robust`, `search` and `exact`. Their budgets count operations, so results never depend on speed.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::blend::{Blend, Risk};
use crate::model::within;

/// The valid range of an effort: from a few iterations to most of a day on the largest instance.
const EFFORTS: RangeInclusive<f64> = 0.01..=1000.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct RobustSettings {
    pub c: Blend,
    /// The name of the noise to optimise for, or `None` for the Erlang model.
    pub model: Option<String>,
    pub bound: bool,
    pub effort: Effort,
    /// The risk measure that is weighed against the mean cost, or `None` for the standard deviation.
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

/// A multiplier on a solver's computation budgets. The default is 1.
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
