//! The settings of the tabu search AP. The defaults are the published values.

use serde::{Deserialize, Serialize};

use crate::solvers::blend::Blend;
use crate::solvers::late_weight::variances::Variance;
use crate::solvers::sequence::tabu::TabuSettings;

/// The jobs that the tabu search AP may choose to move.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Moves {
    #[default]
    All,
    /// Only the jobs that are late at nominal durations move.
    Late,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ApSettings {
    pub c: Blend,
    pub moves: Moves,
    pub variance: Variance,
    #[serde(flatten)]
    pub search: TabuSettings,
}
