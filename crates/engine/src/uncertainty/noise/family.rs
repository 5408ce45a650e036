//! The families of probability distributions that a noise can use.

use serde::{Deserialize, Serialize};

use crate::names::variant_names;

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

variant_names!(Family {
    Erlang => "erlang",
    Gamma => "gamma",
    Lognormal => "lognormal",
    Normal => "normal",
    Uniform => "uniform",
    History => "history",
    Scenarios => "scenarios",
});

impl Family {
    /// Returns the largest allowed coefficient of variation. A positive uniform variable cannot exceed 1/√3, nor a
    /// truncated normal 1. Above 3, most draws of the others round to zero.
    pub fn max_cv(self) -> f64 {
        match self {
            Self::Erlang | Self::Gamma | Self::Lognormal | Self::History | Self::Scenarios => 3.0,
            Self::Normal => 0.9,
            Self::Uniform => 0.577,
        }
    }
}
