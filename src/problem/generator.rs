//! Random instances by the scheme of Potts and Van Wassenhove.

use anyhow::Result;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::{Instance, NominalJob, Random};

/// Which reading of the due-date interval to use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum DueDates {
    /// [P(1 − TF − RDD/2), P(1 − TF + RDD/2)]
    #[default]
    Cited,
    /// [P(1 − TF − RDD)/2, P(1 − TF + RDD)/2]
    Printed,
}

/// `tf` (tardiness factor) and `rdd` (range of due dates) lie in [0, 1].
pub(crate) fn generate(
    n: usize,
    tf: f64,
    rdd: f64,
    due_dates: DueDates,
    random: &mut Random,
) -> Result<Instance> {
    let durations: Vec<i64> = (0..n).map(|_| random.random_range(1..=100)).collect();
    let weights: Vec<i64> = (0..n).map(|_| random.random_range(1..=10)).collect();
    let total = durations.iter().sum::<i64>() as f64;
    let centre = match due_dates {
        DueDates::Cited => 1.0 - tf,
        DueDates::Printed => (1.0 - tf) / 2.0,
    };
    // The margin keeps an end that is a whole number inside the interval.
    let first = (total * (centre - rdd / 2.0) - 1e-7).ceil() as i64;
    let last = ((total * (centre + rdd / 2.0) + 1e-7).floor() as i64).max(first);
    let job = |(p, w): (i64, i64)| NominalJob {
        p: p.into(),
        w: w.into(),
        d: random.random_range(first..=last).max(0).into(),
    };
    Instance::new(
        &durations
            .into_iter()
            .zip(weights)
            .map(job)
            .collect::<Vec<_>>(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn due_dates_fill_their_interval() {
        for (reading, low, high) in [(DueDates::Cited, 0.4, 0.8), (DueDates::Printed, 0.1, 0.5)] {
            let instance =
                generate(3000, 0.4, 0.4, reading, &mut crate::testing::random(1)).unwrap();
            let shares = || {
                instance
                    .jobs()
                    .iter()
                    .map(|job| job.d.0 as f64 / instance.total_duration().0 as f64)
            };
            assert!((low..low + 0.01).contains(&shares().fold(1.0, f64::min)));
            assert!((high - 0.01..=high).contains(&shares().fold(0.0, f64::max)));
        }
    }
}
