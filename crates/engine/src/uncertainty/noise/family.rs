//! The shapes that a noise can have.

use std::fmt;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Family {
    /// The paper's model, whose spread follows from the durations
    Erlang,
    Gamma,
    Lognormal,
    /// Truncated at zero
    Normal,
    Uniform,
    /// Past ratios of actual to estimated time
    #[value(skip)]
    History,
    /// The user's own draws
    #[value(skip)]
    Scenarios,
}

impl Family {
    pub const ALL: [Self; 7] = [
        Self::Erlang,
        Self::Gamma,
        Self::Lognormal,
        Self::Normal,
        Self::Uniform,
        Self::History,
        Self::Scenarios,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Erlang => "erlang",
            Self::Gamma => "gamma",
            Self::Lognormal => "lognormal",
            Self::Normal => "normal",
            Self::Uniform => "uniform",
            Self::History => "history",
            Self::Scenarios => "scenarios",
        }
    }

    /// The largest coefficient of variation. A positive uniform variable cannot pass 1/√3, nor a
    /// truncated normal 1. Past 3, most draws of the others round to nothing.
    pub fn max_cv(self) -> f64 {
        match self {
            Self::Erlang | Self::Gamma | Self::Lognormal | Self::History | Self::Scenarios => 3.0,
            Self::Normal => 0.9,
            Self::Uniform => 0.577,
        }
    }
}

impl fmt::Display for Family {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}
