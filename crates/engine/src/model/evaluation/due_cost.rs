//! The two due-date objectives that the one-machine solvers support, with a fast way to compute their costs.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::objective::Objective;
use crate::model::instance::job::Job;
use crate::model::instance::single_machine::SingleMachine;
use crate::model::numbers::units::Time;
use crate::model::schedule::sequence::Sequence;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum DueCost {
    /// The total weight of the late jobs
    #[default]
    Late,
    /// Each job's weight times how late it is, added up
    Tardiness,
}

impl DueCost {
    #[cfg(test)]
    pub const ALL: [Self; 2] = [Self::Late, Self::Tardiness];

    /// Converts a general objective, or returns `None` if it is not one of these two.
    pub fn of(objective: Objective) -> Option<Self> {
        match objective {
            Objective::Late => Some(Self::Late),
            Objective::Tardiness => Some(Self::Tardiness),
            _ => None,
        }
    }

    pub fn objective(self) -> Objective {
        match self {
            Self::Late => Objective::Late,
            Self::Tardiness => Objective::Tardiness,
        }
    }

    /// Returns the job's cost, in ticks, if it finishes at `end`. An instance's weights add up to at most 10^15 and
    /// its times are below 2·10^18, so no sum overflows.
    #[inline(always)]
    pub fn job_cost(self, job: Job, end: Time) -> i128 {
        match self {
            // A product, since a branch here is mispredicted often.
            Self::Late => (i64::from(job.is_late(end)) * job.w.0).into(),
            Self::Tardiness => i128::from(job.w.0) * i128::from((end.0 - job.d.0).max(0)),
        }
    }

    /// Returns the total cost of the sequence, in ticks.
    pub fn ticks(self, instance: &SingleMachine, sequence: &Sequence) -> i128 {
        let completions = instance.completions(sequence);
        completions
            .map(|(job, end)| self.job_cost(instance.jobs()[job], end))
            .sum()
    }

    /// Returns the total cost of the sequence in the user's units, as the nearest `f64`.
    pub fn cost(self, instance: &SingleMachine, sequence: &Sequence) -> f64 {
        self.in_units(instance, self.ticks(instance, sequence))
    }

    pub fn in_units(self, instance: &SingleMachine, ticks: i128) -> f64 {
        self.objective().in_units(instance.scales(), ticks)
    }
}

impl fmt::Display for DueCost {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.objective().fmt(out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::instance;

    fn tardiness(p: &str, w: &str, d: &str) -> f64 {
        let instance = instance(p, w, d);
        DueCost::Tardiness.cost(&instance, &Sequence::natural(instance.n()))
    }

    #[test]
    fn tardiness_is_exact_for_decimals() {
        assert_eq!(tardiness("0.1 0.2", "1 1", "0.3 0.3"), 0.0);
        assert_eq!(tardiness("0.1 0.2", "0.1 0.7", "0 0.2"), 0.08);
        assert_eq!(
            tardiness("0.1 0.2", "1 0.000000003", "1 0.299999999"),
            3e-18
        );
    }

    #[test]
    fn tardiness_does_not_overflow_at_the_limits() {
        let repeated = |value: &str, times: usize| format!("{value} ").repeat(times);
        let cost = tardiness(
            &repeated("1e10", 999),
            &repeated("1e12", 999),
            &repeated("-1e12", 999),
        );
        // 10^12 · Σ (k·10^10 + 10^12)
        assert_eq!(cost, 5.994e27);
    }
}
