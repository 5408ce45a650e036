//! Random instances by the scheme of Potts and Van Wassenhove.

use std::ops::RangeInclusive;

use anyhow::Result;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::instance::data::InstanceData;
use super::instance::general::Instance;
use super::instance::job::NominalJob;
use super::instance::named::DesignCell;
use super::streams::Random;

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

pub(crate) const DURATIONS: RangeInclusive<i64> = 1..=100;
pub(crate) const WEIGHTS: RangeInclusive<i64> = 1..=10;

/// Far more than the rounding error of an end of the due dates' interval, so that an end which is a
/// whole number stays inside it.
const END_MARGIN: f64 = 1e-7;

pub(crate) fn generate(
    n: usize,
    DesignCell { tf, rdd }: DesignCell,
    due_dates: DueDates,
    random: &mut Random,
) -> Result<Instance> {
    let durations: Vec<i64> = (0..n).map(|_| random.random_range(DURATIONS)).collect();
    let weights: Vec<i64> = (0..n).map(|_| random.random_range(WEIGHTS)).collect();

    let total = durations.iter().sum::<i64>() as f64;
    let centre = match due_dates {
        DueDates::Cited => 1.0 - tf,
        DueDates::Printed => (1.0 - tf) / 2.0,
    };
    let first = (total * (centre - rdd / 2.0) - END_MARGIN).ceil() as i64;
    let last = ((total * (centre + rdd / 2.0) + END_MARGIN).floor() as i64).max(first);

    let job = |(p, w): (i64, i64)| NominalJob {
        p: p.into(),
        w: w.into(),
        d: random.random_range(first..=last).max(0).into(),
    };
    let jobs: Vec<NominalJob> = durations.into_iter().zip(weights).map(job).collect();
    Instance::new(&InstanceData::single(&jobs))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn due_dates_fill_their_interval() {
        for (reading, low, high) in [(DueDates::Cited, 0.4, 0.8), (DueDates::Printed, 0.1, 0.5)] {
            let instance = generate(
                3000,
                DesignCell { tf: 0.4, rdd: 0.4 },
                reading,
                &mut crate::testing::random(1),
            )
            .unwrap();
            let shares = || {
                instance
                    .jobs()
                    .iter()
                    .map(|job| job.d.0 as f64 / instance.totals().total_duration().0 as f64)
            };
            assert!((low..low + 0.01).contains(&shares().fold(1.0, f64::min)));
            assert!((high - 0.01..=high).contains(&shares().fold(0.0, f64::max)));
        }
    }
}
