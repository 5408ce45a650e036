//! The objective functions. Each measures something of every job, and takes a weighted sum or the maximum.

use std::array;

use serde::{Deserialize, Serialize};

use crate::model::instance::job::Job;
use crate::model::numbers::scales::Scales;
use crate::model::numbers::time_value::TimeValue;
use crate::model::scenario::block::Conditions;
use crate::names::variant_names;

/// An `f64` represents every integer below this exactly, and every power of ten up to 10^22.
const EXACT_INTEGERS: i128 = 1 << f64::MANTISSA_DIGITS;
const EXACT_PLACES: u32 = 22;

/// The objective function that gives a timetable its cost. Lower is better.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Objective {
    /// The total weight of the late jobs
    #[default]
    Late,
    /// Each job's weight times how late it is, added up
    Tardiness,
    /// The time at which the last job ends
    Makespan,
    /// Each job's weight times the time at which it ends, added up
    Completion,
    /// Each job's weight times the time from its release to its end, added up
    FlowTime,
    /// The most by which any job ends after its due date, which is negative if all are early
    MaxLateness,
}

variant_names!(Objective {
    Late => "late",
    Tardiness => "tardiness",
    Makespan => "makespan",
    Completion => "completion",
    FlowTime => "flow-time",
    MaxLateness => "max-lateness",
});

impl Objective {
    /// Returns the unweighted cost of a job that finishes at `end`, such as its tardiness. It never decreases with
    /// `end`.
    #[inline(always)]
    pub fn measure<T: TimeValue>(self, end: T, release: T, due: T) -> T {
        match self {
            Self::Late => T::from_ticks(i64::from(end > due)),
            Self::Tardiness => (end - due).later(T::default()),
            Self::Makespan | Self::Completion => end,
            Self::FlowTime => end - release,
            Self::MaxLateness => end - due,
        }
    }

    /// Returns a description of the objective, for use in a heading.
    pub fn description(self) -> &'static str {
        match self {
            Self::Late => "the total weight of the late jobs",
            Self::Tardiness => "the total weighted tardiness",
            Self::Makespan => "the makespan",
            Self::Completion => "the total weighted completion time",
            Self::FlowTime => "the total weighted flow time",
            Self::MaxLateness => "the maximum lateness",
        }
    }

    /// Returns whether the cost is a weighted sum over the jobs, rather than a maximum.
    #[inline(always)]
    pub fn is_sum(self) -> bool {
        match self {
            Self::Late | Self::Tardiness | Self::Completion | Self::FlowTime => true,
            Self::Makespan | Self::MaxLateness => false,
        }
    }

    /// Returns whether the cost is measured in units of time, rather than as a count.
    pub fn is_time(self) -> bool {
        self != Self::Late
    }

    pub fn needs_due_dates(self) -> bool {
        match self {
            Self::Late | Self::Tardiness | Self::MaxLateness => true,
            Self::Makespan | Self::Completion | Self::FlowTime => false,
        }
    }

    /// Returns the cost, in ticks, in each of `L` scenarios, given the jobs' completion times. Weights add up to at
    /// most 10^15 and times stay below 4·10^18, so no exact sum overflows.
    #[inline(always)]
    pub fn total<T: TimeValue, const L: usize>(
        self,
        jobs: &[Job],
        conditions: &impl Conditions<T, L>,
        ends: &[[T; L]],
    ) -> [T::Total; L] {
        let measures = |job: usize| -> [T; L] {
            let release = conditions.release(job);
            let due = conditions.due(job);
            array::from_fn(|lane| self.measure(ends[job][lane], release[lane], due[lane]))
        };

        if !self.is_sum() {
            let mut worst = measures(0);
            for job in 1..jobs.len() {
                let own = measures(job);
                worst = array::from_fn(|lane| worst[lane].later(own[lane]));
            }
            return worst.map(|measure| measure.times(1));
        }

        let mut sum = [T::Total::default(); L];
        for (index, job) in jobs.iter().enumerate() {
            let own = measures(index);
            sum = array::from_fn(|lane| sum[lane] + own[lane].times(job.w.0));
        }
        sum
    }

    /// Returns the number of decimal places of a fixed-point cost under this objective.
    pub fn places(self, scales: Scales) -> u32 {
        u32::from(self.is_sum()) * scales.weight.places()
            + u32::from(self.is_time()) * scales.time.places()
    }

    /// Converts a cost from ticks to the user's units, rounding to the nearest `f64`.
    pub fn in_units(self, scales: Scales, ticks: i128) -> f64 {
        let places = self.places(scales);
        if ticks.abs() < EXACT_INTEGERS && places <= EXACT_PLACES {
            ticks as i64 as f64 / 10i128.pow(places) as f64
        } else {
            format!("{ticks}e-{places}").parse().unwrap_or(f64::NAN)
        }
    }
}
