//! The five kinds of shop.

use std::fmt;

use serde::{Deserialize, Serialize};

/// How an instance's jobs pass through its machines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Shop {
    /// Each job has one step, on the one machine
    #[default]
    Single,
    /// Each job has one step, on any of several machines
    Parallel,
    /// Each job visits every machine in turn, and all machines keep one order
    Flow,
    /// Each job has a route of its own
    Job,
    /// Each job has a route, with a choice of machines for each step
    Flexible,
}

impl Shop {
    pub const ALL: [Self; 5] = [
        Self::Single,
        Self::Parallel,
        Self::Flow,
        Self::Job,
        Self::Flexible,
    ];
    pub fn name(self) -> &'static str {
        match self {
            Self::Single => "single",
            Self::Parallel => "parallel",
            Self::Flow => "flow",
            Self::Job => "job",
            Self::Flexible => "flexible",
        }
    }

    /// Whether a schedule is one order of the jobs, which every machine keeps.
    pub fn has_one_order(self) -> bool {
        matches!(self, Self::Single | Self::Flow)
    }
}

impl fmt::Display for Shop {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}
