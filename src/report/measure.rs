//! What solvers are compared and ranked by. Less is always better.

use super::table::{COST_PLACES, ERROR_PLACES};

/// Built-in solvers differ by microseconds.
const SECONDS_PLACES: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Measure {
    /// The mean error over a noise's draws
    Delta,
    /// The nominal cost
    #[value(aliases = ["nominal", "nominal-cost"])]
    Cost,
    /// The expected cost under the Erlang model
    #[value(name = "expected-cost", aliases = ["expected", "expected_cost"])]
    Expected,
    /// The time that a run takes
    #[value(alias = "seconds")]
    Time,
}

impl Measure {
    /// The column of the study's views that it comes from.
    pub(crate) fn column(self) -> &'static str {
        match self {
            Self::Delta => "delta",
            Self::Cost => "cost",
            Self::Expected => "expected_cost",
            Self::Time => "seconds",
        }
    }

    /// The measure's name as it stands in a sentence.
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Delta => "Δ",
            Self::Cost => "nominal cost",
            Self::Expected => "expected cost",
            Self::Time => "time in seconds",
        }
    }

    /// The label with its article.
    pub(crate) fn one(self) -> String {
        let article = if self == Self::Expected { "an" } else { "a" };
        format!("{article} {}", self.label())
    }

    pub(crate) fn places(self) -> usize {
        match self {
            Self::Delta => ERROR_PLACES,
            Self::Cost | Self::Expected => COST_PLACES,
            Self::Time => SECONDS_PLACES,
        }
    }
}
