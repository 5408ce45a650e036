//! A valid list of jobs, and the cost of a sequence on it.

use anyhow::{Context, Result, ensure};

use super::{Cost, Decimal, Scale, Sequence, Time};

pub(crate) const MAX_JOBS: usize = 10_000;
const MIN_DURATION: Decimal = Decimal::new(1, 6);
const MAX_MAGNITUDE: Decimal = Decimal::new(1_000_000_000_000, 0);
/// Nominal times stay below this, which leaves draws room to be ten times as long.
const MAX_NOMINAL_TICKS: i64 = 10i64.pow(17);
const MAX_TICKS: i64 = 10i64.pow(18);
/// Costs stay exact as doubles.
const MAX_WEIGHT_TICKS: i64 = 10i64.pow(15);
const MIN_TIME_PLACES: u32 = 4;
const MAX_INPUT_PLACES: u32 = 9;

/// One of a job's three numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    Duration,
    Weight,
    Due,
}

impl Field {
    /// Passes a value that this field can hold.
    pub fn check(self, value: Decimal) -> Result<Decimal> {
        ensure!(
            value.abs() <= MAX_MAGNITUDE,
            "the limit on any number is 10^12; use a larger unit"
        );
        match self {
            Self::Duration => {
                ensure!(
                    value > Decimal::ZERO,
                    "a duration must be positive; correct it or remove the job"
                );
                ensure!(
                    value >= MIN_DURATION,
                    "the least duration is {MIN_DURATION}; use a smaller unit"
                );
            }
            Self::Weight => ensure!(
                value >= Decimal::ZERO,
                "a weight cannot be negative; use 0 or more"
            ),
            Self::Due => {}
        }
        Ok(value)
    }
}

/// A job in the user's units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct NominalJob {
    pub p: Decimal,
    pub w: Decimal,
    pub d: Decimal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Job {
    pub p: Time,
    pub w: Cost,
    pub d: Time,
}

/// One to [`MAX_JOBS`] jobs with positive durations, whose sums cannot overflow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Instance {
    jobs: Vec<Job>,
    time_scale: Scale,
    weight_scale: Scale,
}

/// How tight an instance's due dates were made, each from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct DesignCell {
    /// The tardiness factor.
    pub tf: f64,
    /// The range of due dates.
    pub rdd: f64,
}

/// An instance as a study or a file holds it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct NamedInstance {
    pub name: String,
    pub instance: Instance,
    pub cell: Option<DesignCell>,
    /// One for each job, or none at all.
    pub job_names: Vec<String>,
}

impl Instance {
    /// Chooses scales that hold the jobs exactly. Where none does, durations round down and due dates round up,
    /// so that three jobs of 2/3 still finish by 2.
    pub fn new(jobs: &[NominalJob]) -> Result<Self> {
        for (job, number) in jobs.iter().zip(1..) {
            for (field, value) in [
                (Field::Duration, job.p),
                (Field::Weight, job.w),
                (Field::Due, job.d),
            ] {
                field
                    .check(value)
                    .with_context(|| format!("job {number} has the value {value}"))?;
            }
        }
        let total = |of: fn(&NominalJob) -> Decimal| {
            jobs.iter()
                .map(of)
                .fold(Decimal::ZERO, Decimal::saturating_add)
        };
        let places = |of: fn(&NominalJob) -> u32| {
            jobs.iter().map(of).max().unwrap_or(0).min(MAX_INPUT_PLACES)
        };

        // Draws share the time scale, so it also gives the shortest job five digits.
        let shortest = jobs
            .iter()
            .map(|job| job.p)
            .min()
            .context("there are no jobs")?;
        let for_draws = (MIN_TIME_PLACES..)
            .find(|&places| shortest.floor(places) >= 10_000)
            .unwrap_or(0);
        let horizon = jobs
            .iter()
            .map(|job| job.d.abs())
            .fold(total(|job| job.p), Decimal::max);
        let time = (MIN_TIME_PLACES
            ..=places(|job| job.p.places().max(job.d.places())).max(for_draws))
            .rfind(|&places| horizon.ceil(places) <= MAX_NOMINAL_TICKS.into())
            .context("the durations add up to more than the limit of 10^13; use a larger unit")?;
        ensure!(
            shortest.floor(time) > 0,
            "the times span more than 17 digits; remove the job of duration {shortest}"
        );
        let weight = (0..=places(|job| job.w.places()))
            .rfind(|&places| {
                total(|job| job.w).ceil(places) + MAX_JOBS as i128 <= MAX_WEIGHT_TICKS.into()
            })
            .context("the weights add up to more than the limit of 10^15; use a larger unit")?;

        let ticks = |job: &NominalJob| Job {
            p: Time(job.p.floor(time) as i64),
            w: Cost(job.w.round(weight) as i64),
            d: Time(job.d.ceil(time) as i64),
        };
        Self::from_ticks(
            jobs.iter().map(ticks).collect(),
            Scale { places: time },
            Scale { places: weight },
        )
    }

    pub fn from_ticks(jobs: Vec<Job>, time_scale: Scale, weight_scale: Scale) -> Result<Self> {
        ensure!(
            (1..=MAX_JOBS).contains(&jobs.len()),
            "{} jobs: an instance holds 1 to {MAX_JOBS}",
            jobs.len()
        );
        let (mut time, mut weight) = (0i64, 0i64);
        for (job, number) in jobs.iter().zip(1..) {
            (time, weight) = (time.saturating_add(job.p.0), weight.saturating_add(job.w.0));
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

    /// The same jobs with one draw's durations.
    pub fn perturbed(&self, durations: &[i64]) -> Result<Self> {
        ensure!(
            durations.len() == self.n(),
            "it has {} durations for {} jobs",
            durations.len(),
            self.n()
        );
        let jobs = self
            .jobs
            .iter()
            .zip(durations)
            .map(|(job, &p)| Job { p: Time(p), ..*job })
            .collect();
        Self::from_ticks(jobs, self.time_scale, self.weight_scale)
    }

    /// The same jobs with the durations of a stored draw, a JSON array of ticks.
    pub fn perturbed_by_json(&self, durations: &str) -> Result<Self> {
        self.perturbed(
            &serde_json::from_str::<Vec<i64>>(durations)
                .context("it is not a JSON array of whole numbers")?,
        )
    }

    /// The same problem in the largest whole time unit, so that hours and minutes become one instance.
    pub fn without_time_unit(&self) -> Self {
        let unit = super::gcd(self.jobs.iter().flat_map(|job| [job.p.0, job.d.0]));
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

    pub fn time_scale(&self) -> Scale {
        self.time_scale
    }

    pub fn weight_scale(&self) -> Scale {
        self.weight_scale
    }

    pub fn total_duration(&self) -> Time {
        Time(self.jobs.iter().map(|job| job.p.0).sum())
    }

    pub fn total_weight(&self) -> Cost {
        Cost(self.jobs.iter().map(|job| job.w.0).sum())
    }

    /// The natural unit of this instance's costs, for tolerances. Zero if every weight is.
    pub fn least_positive_weight(&self) -> f64 {
        let weights = self.jobs.iter().map(|job| job.w).filter(|&w| w > Cost(0));
        self.in_units(weights.min().unwrap_or_default())
    }

    /// The longest that one drawn duration may be: at least ten times the nominal one.
    pub fn longest_draw(&self) -> impl Fn(Time) -> i64 + use<> {
        let factor = (MAX_TICKS / self.total_duration().0).max(1);
        move |p| p.0 * factor
    }

    /// Each job of the sequence with its completion time.
    pub fn completions<'a>(
        &'a self,
        sequence: &'a Sequence,
    ) -> impl Iterator<Item = (usize, Time)> + 'a {
        sequence.order().iter().scan(0, |time, &job| {
            *time += self.jobs[job].p.0;
            Some((job, Time(*time)))
        })
    }

    /// F: the total weight of the jobs that finish after their due dates.
    pub fn cost(&self, sequence: &Sequence) -> Cost {
        let late_weight =
            |(job, end): (usize, Time)| i64::from(end > self.jobs[job].d) * self.jobs[job].w.0;
        Cost(self.completions(sequence).map(late_weight).sum())
    }

    /// A cost in the user's units.
    pub fn in_units(&self, cost: Cost) -> f64 {
        self.weight_scale.to_f64(cost.0)
    }

    /// Earliest due date first, with ties by job number.
    pub fn by_due_date(&self) -> Sequence {
        let mut order: Vec<usize> = (0..self.n()).collect();
        order.sort_by_key(|&job| self.jobs[job].d);
        Sequence::from_order(order)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::instance;

    #[test]
    fn time_is_exact() {
        assert_eq!(
            instance("0.1 0.2", "1 1", "0.3 0.3").cost(&Sequence::natural(2)),
            Cost(0)
        );
        assert_eq!(
            instance("0.1 0.2", "1 5", "0.3 0.299999999").cost(&Sequence::natural(2)),
            Cost(5)
        );
        let thirds = "0.666666666666667 ".repeat(3);
        assert_eq!(
            instance(&thirds, "1 1 1", "2 2 2").cost(&Sequence::natural(3)),
            Cost(0)
        );
    }

    #[test]
    fn refuses_what_would_overflow() {
        let job = NominalJob {
            p: MAX_MAGNITUDE,
            w: 1.into(),
            d: 1.into(),
        };
        assert!(Instance::new(&[job; 10]).is_ok());
        assert!(
            Instance::new(&[job; 11])
                .unwrap_err()
                .to_string()
                .contains("10^13")
        );
    }
}
