//! The five machine environments: single machine, parallel machines, and flow, job and flexible job shops.

use serde::{Deserialize, Serialize};

use crate::names::variant_names;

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

variant_names!(Shop {
    Single => "single",
    Parallel => "parallel",
    Flow => "flow",
    Job => "job",
    Flexible => "flexible",
});

impl Shop {
    /// Returns whether a schedule is a single permutation of the jobs, which every machine follows.
    pub fn has_one_order(self) -> bool {
        matches!(self, Self::Single | Self::Flow)
    }
}
