//! The measures by which solvers are compared and ranked. A lower value is always better.

use std::str::FromStr;

/// The decimal places shown for errors and the stability S, and for costs.
pub(crate) const ERROR_PLACES: usize = 3;
pub(crate) const COST_PLACES: usize = 2;

/// The decimal places shown for times. Built-in solvers differ by microseconds.
const SECONDS_PLACES: usize = 6;
/// The decimal places shown for a program's own metric, whose scale is unknown.
const METRIC_PLACES: usize = 4;
const METRIC_PREFIX: &str = "metric:";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Measure {
    /// The mean error over a noise's draws.
    Delta,
    /// The mean cost over a noise's draws.
    Realised,
    P95,
    Cvar95,
    StartDeviation,
    /// The nominal cost.
    Cost,
    /// The expected cost under the Erlang model.
    Expected,
    Time,
    /// A number that a program reports under this name.
    Metric(String),
}

impl FromStr for Measure {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if let Some(name) = text.strip_prefix(METRIC_PREFIX) {
            return Ok(Self::Metric(name.into()));
        }
        Ok(match &*text.replace('_', "-") {
            "delta" => Self::Delta,
            "realised-cost" | "realized-cost" | "realised" => Self::Realised,
            "p95" => Self::P95,
            "cvar95" => Self::Cvar95,
            "start-deviation" => Self::StartDeviation,
            "cost" | "nominal" | "nominal-cost" => Self::Cost,
            "expected-cost" | "expected" => Self::Expected,
            "time" | "seconds" => Self::Time,
            _ => return Err(format!("choose from {}", Self::NAMES)),
        })
    }
}

impl Measure {
    pub(crate) const NAMES: &str = "delta, realised-cost, p95, cvar95, start-deviation, cost, expected-cost, time and metric:NAME";

    /// Every measure except `Metric`.
    pub(crate) const BUILT_IN: [Self; 8] = [
        Self::Delta,
        Self::Realised,
        Self::P95,
        Self::Cvar95,
        Self::StartDeviation,
        Self::Cost,
        Self::Expected,
        Self::Time,
    ];

    /// Returns the measure's name as `--by` accepts it.
    pub(crate) fn flag(&self) -> String {
        match self {
            Self::Time => "time".into(),
            Self::Metric(_) => self.column(),
            _ => self.column().replace('_', "-"),
        }
    }

    /// Returns the measure's name in the SQL views and in CSV and JSON output.
    pub(crate) fn column(&self) -> String {
        match self {
            Self::Delta => "delta",
            Self::Realised => "realised_cost",
            Self::P95 => "p95",
            Self::Cvar95 => "cvar95",
            Self::StartDeviation => "start_deviation",
            Self::Cost => "cost",
            Self::Expected => "expected_cost",
            Self::Time => "seconds",
            Self::Metric(name) => return format!("{METRIC_PREFIX}{name}"),
        }
        .into()
    }

    /// Returns the measure's name for use in a sentence or a header.
    pub(crate) fn label(&self) -> String {
        match self {
            Self::Delta => "Δ",
            Self::Realised => "realised cost",
            Self::P95 => "p95",
            Self::Cvar95 => "cvar95",
            Self::StartDeviation => "start deviation",
            Self::Cost => "nominal cost",
            Self::Expected => "expected cost",
            Self::Time => "time in seconds",
            Self::Metric(name) => return format!("metric {name}"),
        }
        .into()
    }

    /// Returns the label with its indefinite article, as in "an expected cost".
    pub(crate) fn with_article(&self) -> String {
        let article = if *self == Self::Expected { "an" } else { "a" };
        format!("{article} {}", self.label())
    }

    /// Returns whether the measure is computed over the draws of a noise.
    pub(crate) fn has_noise(&self) -> bool {
        !matches!(
            self,
            Self::Cost | Self::Expected | Self::Time | Self::Metric(_)
        )
    }

    pub(crate) fn places(&self) -> usize {
        match self {
            Self::Delta => ERROR_PLACES,
            Self::Time => SECONDS_PLACES,
            Self::Metric(_) => METRIC_PLACES,
            _ => COST_PLACES,
        }
    }
}
