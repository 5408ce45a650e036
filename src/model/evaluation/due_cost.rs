//! What a sequence costs. This is the one place that defines a job's cost.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::model::instance::job::Job;
use crate::model::instance::single_machine::SingleMachine;
use crate::model::numbers::units::Time;
use crate::model::schedule::sequence::Sequence;

/// A double holds every whole number below this, and every power of ten up to 10^22.
const EXACT_WHOLES: i128 = 1 << f64::MANTISSA_DIGITS;
const EXACT_PLACES: u32 = 22;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Objective {
    /// The total weight of the late jobs
    #[default]
    Late,
    /// Each job's weight times how late it is, added up
    Tardiness,
}

impl Objective {
    pub const ALL: [Self; 2] = [Self::Late, Self::Tardiness];

    pub fn name(self) -> &'static str {
        match self {
            Self::Late => "late",
            Self::Tardiness => "tardiness",
        }
    }

    /// What the cost is, for a heading.
    pub fn description(self) -> &'static str {
        match self {
            Self::Late => "the total weight of the late jobs",
            Self::Tardiness => "the total weighted tardiness",
        }
    }

    /// wU or wT, in ticks. An instance's weights add up to at most 10^15 and its times are below
    /// 2·10^18, so no sum overflows.
    #[inline(always)]
    pub fn job_cost(self, job: Job, end: Time) -> i128 {
        match self {
            // A product, since a branch here is mispredicted often.
            Self::Late => (i64::from(job.is_late(end)) * job.w.0).into(),
            Self::Tardiness => i128::from(job.w.0) * i128::from((end.0 - job.d.0).max(0)),
        }
    }

    /// U or T of a job that ends `lateness` after its due date, for times that are not whole ticks.
    #[inline(always)]
    pub fn cost_per_weight(self, lateness: f64) -> f64 {
        match self {
            Self::Late => f64::from(lateness > 0.0),
            Self::Tardiness => lateness.max(0.0),
        }
    }

    /// F, in ticks.
    pub fn ticks(self, instance: &SingleMachine, sequence: &Sequence) -> i128 {
        let completions = instance.completions(sequence);
        completions
            .map(|(job, end)| self.job_cost(instance.jobs()[job], end))
            .sum()
    }

    /// F in the user's units: the double that is nearest to the exact cost.
    pub fn cost(self, instance: &SingleMachine, sequence: &Sequence) -> f64 {
        self.in_units(instance, self.ticks(instance, sequence))
    }

    pub fn in_units(self, instance: &SingleMachine, ticks: i128) -> f64 {
        let places = instance.weight_scale().places()
            + match self {
                Self::Late => 0,
                Self::Tardiness => instance.time_scale().places(),
            };

        if ticks < EXACT_WHOLES && places <= EXACT_PLACES {
            ticks as i64 as f64 / 10i128.pow(places) as f64
        } else {
            format!("{ticks}e-{places}").parse().unwrap_or(f64::NAN)
        }
    }
}

impl fmt::Display for Objective {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::instance;

    fn tardiness(p: &str, w: &str, d: &str) -> f64 {
        let instance = instance(p, w, d);
        Objective::Tardiness.cost(&instance, &Sequence::natural(instance.n()))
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
