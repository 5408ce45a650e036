//! What a column can be for.

use serde::Deserialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    #[value(alias = "name")]
    Job,
    #[value(alias = "duration")]
    P,
    #[value(alias = "weight")]
    W,
    #[value(alias = "due")]
    D,
    Sd,
    Status,
    Setup,
    Quantity,
    Release,
    Machine,
    Predecessor,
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
    /// These five are only ever warned of.
    Operator,
    Batch,
    Lag,
    Route,
    Yield,
    /// Only a history has it. There `P` is the estimate.
    #[value(skip)]
    #[serde(skip)]
    Actual,
    /// Only a table of scenarios has these two.
    #[value(skip)]
    #[serde(skip)]
    Instance,
    #[value(skip)]
    #[serde(skip)]
    Draw,
    /// Only an earlier plan has these three.
    #[value(skip)]
    #[serde(skip)]
    Start,
    #[value(skip)]
    #[serde(skip)]
    Finish,
    #[value(skip)]
    #[serde(skip)]
    Promised,
}

impl Role {
    pub const ALL: [Self; 25] = [
        Self::Job,
        Self::P,
        Self::W,
        Self::D,
        Self::Sd,
        Self::Status,
        Self::Setup,
        Self::Quantity,
        Self::Release,
        Self::Machine,
        Self::Predecessor,
        Self::Group,
        Self::Remaining,
        Self::Progress,
        Self::Outline,
        Self::Step,
        Self::Rate,
        Self::Family,
        Self::Part,
        Self::Alternative,
        Self::Operator,
        Self::Batch,
        Self::Lag,
        Self::Route,
        Self::Yield,
    ];

    /// The role's key in `--column`.
    pub fn key(self) -> &'static str {
        match self {
            Self::Job => "job",
            Self::P => "p",
            Self::W => "w",
            Self::D => "d",
            Self::Sd => "sd",
            Self::Status => "status",
            Self::Setup => "setup",
            Self::Quantity => "quantity",
            Self::Release => "release",
            Self::Machine => "machine",
            Self::Predecessor => "predecessor",
            Self::Group => "group",
            Self::Remaining => "remaining",
            Self::Progress => "progress",
            Self::Outline => "outline",
            Self::Step => "step",
            Self::Rate => "rate",
            Self::Family => "family",
            Self::Part => "part",
            Self::Alternative => "alternative",
            Self::Operator => "operator",
            Self::Batch => "batch",
            Self::Lag => "lag",
            Self::Route => "route",
            Self::Yield => "yield",
            Self::Start => "start",
            Self::Finish => "finish",
            Self::Promised => "promised",
            Self::Actual => "actual",
            Self::Instance => "instance",
            Self::Draw => "draw",
        }
    }

    pub fn meaning(self) -> &'static str {
        match self {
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
            other => other.key(),
        }
    }

    pub fn is_required(self) -> bool {
        matches!(self, Self::P | Self::D)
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
