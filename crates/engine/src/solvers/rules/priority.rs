//! The data from which dispatching rules compute a job's priority.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use crate::model::within;

/// The default look-ahead of the apparent tardiness cost rule, which is the usual value for one machine.
const DEFAULT_LOOK_AHEAD: f64 = 2.0;
/// The valid range of the look-ahead, which spans pure due-date order to pure weight-to-duration order.
const LOOK_AHEADS: std::ops::RangeInclusive<f64> = 1e-3..=1e6;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct AtcSettings {
    pub k: LookAhead,
}

/// The parameter k of the apparent tardiness cost rule: the slack, in mean durations, that divides urgency by e.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "f64")]
pub struct LookAhead(pub(super) f64);

impl Default for LookAhead {
    fn default() -> Self {
        Self(DEFAULT_LOOK_AHEAD)
    }
}

impl TryFrom<f64> for LookAhead {
    type Error = String;

    fn try_from(k: f64) -> Result<Self, String> {
        within("k", k, LOOK_AHEADS).map(Self)
    }
}

/// The data by which a dispatching rule ranks a job that could go next. Times are in ticks.
#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    pub weight: i64,
    pub due: i64,
    /// The shortest duration of the job's next step. `work_left` is the sum of those over its remaining steps.
    pub duration: i64,
    pub work_left: i64,
}

/// The state of the shop at the moment when a dispatching rule chooses a job.
#[derive(Clone, Copy, Default)]
pub(crate) struct Decision {
    pub time: i64,
    pub mean_work_left: f64,
}

impl Candidate {
    /// Compares two jobs by their remaining work per unit of weight, without rounding.
    pub fn compare_work_per_weight(self, other: Self) -> Ordering {
        let product = |a: Self, b: Self| i128::from(a.work_left) * i128::from(b.weight);
        product(self, other).cmp(&product(other, self))
    }
}

impl AtcSettings {
    /// Returns the logarithm of a job's apparent tardiness cost, (w/p) exp(−max(d − p − t, 0) / (k p̄))
    /// (Vepsalainen and Morton 1987). The costs themselves would round to zero for all distant due dates.
    pub(crate) fn urgency(self, job: Candidate, now: Decision) -> f64 {
        let slack = (job.due - job.work_left - now.time).max(0) as f64;
        libm::log(job.weight as f64 / job.work_left.max(1) as f64)
            - slack / (self.k.0 * now.mean_work_left.max(1.0))
    }
}
