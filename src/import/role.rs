//! What a column can be for.

use serde::Deserialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Role {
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
}

impl Role {
    pub const ALL: [Self; 12] = [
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
    ];

    /// Its key in `--column`.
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
            other => other.key(),
        }
    }

    pub fn is_required(self) -> bool {
        matches!(self, Self::P | Self::D)
    }
}
