//! What a column can be for.

use serde::{Deserialize, Serialize};

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "snake_case")]
#[value(rename_all = "snake_case")]
pub enum Role {
    #[value(alias = "name")]
    #[serde(alias = "name")]
    Job,
    #[value(alias = "duration")]
    #[serde(alias = "duration")]
    P,
    #[value(alias = "weight")]
    #[serde(alias = "weight")]
    W,
    #[value(alias = "due")]
    #[serde(alias = "due")]
    D,
    Sd,
    Status,
    Setup,
    Quantity,
    Release,
    Machine,
    Group,
    /// The time that a begun job still needs.
    Remaining,
    /// The share of a job that is done.
    Progress,
    /// What marks the rows that only add up those under them.
    Outline,
    /// A step's number within its job.
    Step,
    /// Pieces in a unit of time.
    Rate,
    /// What a machine must be changed over to.
    Family,
    /// What tells apart the jobs that share a name, such as the parts of one order.
    Part,
    /// Other machines that may take a row.
    Alternative,
    /// Words that a plan shows beside the job's name.
    Description,
    /// The time of day that goes with the due date.
    DueTime,
    /// The time of day that goes with the release date.
    ReleaseTime,
    /// The unit of each row's times.
    Unit,
    /// The unit of each row's due date.
    DueUnit,
    /// This role and the next five are not modelled, so their columns can only be ignored.
    Predecessor,
    Operator,
    Batch,
    Lag,
    Route,
    Yield,
    /// The time that work took, in a history. There `P` is the estimate.
    #[value(skip)]
    #[serde(skip_deserializing)]
    Actual,
    /// This role and the next belong to a table of scenarios.
    #[value(skip)]
    #[serde(skip_deserializing)]
    Instance,
    #[value(skip)]
    #[serde(skip_deserializing)]
    Draw,
    /// This role and the next two belong to an earlier plan.
    #[value(skip)]
    #[serde(skip_deserializing)]
    Start,
    #[value(skip)]
    #[serde(skip_deserializing)]
    Finish,
    #[value(skip)]
    #[serde(skip_deserializing)]
    Promised,
}

impl Role {
    /// Returns the roles that a column of a job list can have.
    pub fn all() -> impl Iterator<Item = Self> {
        <Self as clap::ValueEnum>::value_variants().iter().copied()
    }

    /// Returns the role's key in `--column`.
    pub fn key(self) -> String {
        let key = toml::Value::try_from(self).ok();
        key.and_then(|it| it.try_into().ok()).unwrap_or_default()
    }

    /// Returns what a message calls the role.
    pub fn meaning(self) -> String {
        let meaning = match self {
            Self::Job => "name",
            Self::P => "duration",
            Self::W => "weight",
            Self::D => "due date",
            Self::Sd => "standard deviation",
            Self::Setup => "set-up time",
            Self::Release => "release date",
            Self::Alternative => "other machines",
            Self::Actual => "actual time",
            Self::Remaining => "time left",
            Self::Progress => "share done",
            Self::Promised => "promised time",
            other => return other.key().replace('_', " "),
        };
        meaning.into()
    }
}

/// What a column of a history can be for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum HistoryKey {
    Estimate,
    Actual,
    Group,
    Status,
}

impl From<HistoryKey> for Role {
    fn from(key: HistoryKey) -> Self {
        match key {
            HistoryKey::Estimate => Self::P,
            HistoryKey::Actual => Self::Actual,
            HistoryKey::Group => Self::Group,
            HistoryKey::Status => Self::Status,
        }
    }
}

/// What a column of a table of scenarios can be for.
#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ScenarioKey {
    Instance,
    Draw,
    Job,
    Step,
    Machine,
    #[serde(alias = "duration")]
    P,
}

impl From<ScenarioKey> for Role {
    fn from(key: ScenarioKey) -> Self {
        match key {
            ScenarioKey::Instance => Self::Instance,
            ScenarioKey::Draw => Self::Draw,
            ScenarioKey::Job => Self::Job,
            ScenarioKey::Step => Self::Step,
            ScenarioKey::Machine => Self::Machine,
            ScenarioKey::P => Self::P,
        }
    }
}
