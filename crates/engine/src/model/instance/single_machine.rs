//! The simplest problem, which has its own solvers: one machine, with every job available at time 0.

use anyhow::{Result, ensure};

use super::job::{Job, NominalJob};
use crate::model::numbers::scales::{MAX_NOMINAL_TICKS, MAX_WEIGHT_TICKS, Scales};
use crate::model::numbers::units::{Cost, Scale, Time, gcd};
use crate::model::schedule::sequence::Sequence;

pub const MAX_JOBS: usize = 10_000;
/// The upper limit on any time in ticks, including randomly drawn times.
pub const MAX_TICKS: i64 = 10 * MAX_NOMINAL_TICKS;

/// A one-machine instance of 1 to [`MAX_JOBS`] jobs with positive durations, whose sums cannot overflow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SingleMachine {
    jobs: Vec<Job>,
    time_scale: Scale,
    weight_scale: Scale,
}

impl SingleMachine {
    pub fn from_ticks(jobs: Vec<Job>, time_scale: Scale, weight_scale: Scale) -> Result<Self> {
        ensure!(
            (1..=MAX_JOBS).contains(&jobs.len()),
            "{} jobs: an instance holds 1 to {MAX_JOBS}",
            jobs.len()
        );

        let mut time = 0i64;
        let mut weight = 0i64;
        for (job, number) in jobs.iter().zip(1..) {
            time = time.saturating_add(job.p.0);
            weight = weight.saturating_add(job.w.0);
            let fits = time <= MAX_TICKS
                && weight <= MAX_WEIGHT_TICKS
                && (-MAX_TICKS..=MAX_TICKS).contains(&job.d.0);
            ensure!(
                fits && job.p.0 > 0 && job.w.0 >= 0,
                "job {number} has a value out of range"
            );
        }

        Ok(Self {
            jobs,
            time_scale,
            weight_scale,
        })
    }

    /// Returns an instance with the given jobs, at the same scales as this one.
    pub fn with_jobs(&self, jobs: Vec<Job>) -> Result<Self> {
        Self::from_ticks(jobs, self.time_scale, self.weight_scale)
    }

    /// Returns the largest factor by which all durations can grow without overflow, which is at least 10.
    pub fn longest_stretch(&self) -> i64 {
        (MAX_TICKS / self.total_duration().0).max(1)
    }

    /// Returns the greatest common divisor of the durations and due dates.
    pub fn time_unit(&self) -> Time {
        Time(gcd(self.jobs.iter().flat_map(|job| [job.p.0, job.d.0])))
    }

    /// Returns the instance with all times divided by their GCD, so that results do not depend on the time unit.
    pub fn without_time_unit(&self) -> Self {
        let unit = self.time_unit().0;
        let jobs = self.jobs.iter().map(|job| Job {
            p: Time(job.p.0 / unit),
            w: job.w,
            d: Time(job.d.0 / unit),
        });
        Self {
            jobs: jobs.collect(),
            time_scale: Scale { places: 0 },
            weight_scale: self.weight_scale,
        }
    }

    pub fn n(&self) -> usize {
        self.jobs.len()
    }

    pub fn jobs(&self) -> &[Job] {
        &self.jobs
    }

    pub fn nominal_jobs(&self) -> impl Iterator<Item = NominalJob> {
        self.jobs.iter().map(|job| NominalJob {
            p: self.time_scale.to_decimal(job.p.0),
            w: self.weight_scale.to_decimal(job.w.0),
            d: self.time_scale.to_decimal(job.d.0),
        })
    }

    pub fn scales(&self) -> Scales {
        Scales {
            time: self.time_scale,
            weight: self.weight_scale,
        }
    }

    pub fn time_scale(&self) -> Scale {
        self.time_scale
    }

    pub fn total_duration(&self) -> Time {
        Time(self.jobs.iter().map(|job| job.p.0).sum())
    }

    pub fn total_weight(&self) -> Cost {
        Cost(self.jobs.iter().map(|job| job.w.0).sum())
    }

    /// Returns the smallest positive weight in the user's units, or 0 if there is none. Tolerances scale with it.
    pub fn least_positive_weight(&self) -> f64 {
        let weights = self.jobs.iter().map(|job| job.w).filter(|&w| w > Cost(0));
        self.in_units(weights.min().unwrap_or_default())
    }

    /// Iterates over the jobs of the sequence with their completion times.
    pub fn completions<'a>(
        &'a self,
        sequence: &'a Sequence,
    ) -> impl Iterator<Item = (usize, Time)> + 'a {
        sequence.order().iter().scan(0, |time, &job| {
            *time += self.jobs[job].p.0;
            Some((job, Time(*time)))
        })
    }

    /// Converts a weight from ticks to the user's units.
    pub fn in_units(&self, cost: Cost) -> f64 {
        self.weight_scale.to_f64(cost.0)
    }

    /// Returns the jobs in earliest-due-date order, with ties broken by job number.
    pub fn by_due_date(&self) -> Sequence {
        let mut order: Vec<usize> = (0..self.n()).collect();
        order.sort_by_key(|&job| self.jobs[job].d);
        Sequence::from_order(order)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::DueCost;
    use crate::testing::instance;

    #[test]
    fn time_is_exact() {
        let cost = |jobs: SingleMachine| DueCost::Late.cost(&jobs, &Sequence::natural(jobs.n()));
        assert_eq!(cost(instance("0.1 0.2", "1 1", "0.3 0.3")), 0.0);
        assert_eq!(cost(instance("0.1 0.2", "1 5", "0.3 0.299999999")), 5.0);
        let thirds = "0.666666666666667 ".repeat(3);
        assert_eq!(cost(instance(&thirds, "1 1 1", "2 2 2")), 0.0);
    }
}
