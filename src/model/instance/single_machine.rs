//! A valid list of jobs.

use anyhow::{Context, Result, ensure};

use super::job::{Field, Job, NominalJob};
use crate::model::numbers::decimal::Decimal;
use crate::model::numbers::scales::{MAX_NOMINAL_TICKS, MAX_WEIGHT_TICKS, Scales};
use crate::model::numbers::units::{Cost, Scale, Time, gcd};
use crate::model::schedule::sequence::Sequence;

pub(crate) const MAX_JOBS: usize = 10_000;
/// The limit on any time, drawn ones included.
const MAX_TICKS: i64 = 10 * MAX_NOMINAL_TICKS;

/// One to [`MAX_JOBS`] jobs with positive durations, whose sums cannot overflow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SingleMachine {
    jobs: Vec<Job>,
    time_scale: Scale,
    weight_scale: Scale,
}

impl SingleMachine {
    /// Chooses scales that hold the jobs exactly, where any do.
    pub fn new(jobs: &[NominalJob]) -> Result<Self> {
        Self::holding(jobs, &[])
    }

    /// The same, with a time scale that also holds some release dates.
    pub fn holding(jobs: &[NominalJob], releases: &[Decimal]) -> Result<Self> {
        check_values(jobs)?;
        Self::rounded(jobs, Scales::fitting(jobs, releases, MAX_JOBS)?)
    }

    /// The jobs at scales that the user has chosen.
    pub fn with_scales(jobs: &[NominalJob], scales: Scales) -> Result<Self> {
        check_values(jobs)?;
        let instance = Self::rounded(jobs, scales)
            .ok()
            .filter(|instance| instance.total_duration().0 <= MAX_NOMINAL_TICKS)
            .context("its numbers do not fit in so many decimals, or so few")?;
        ensure!(
            instance.nominal_jobs().eq(jobs.iter().copied()),
            "its numbers have more decimals than that"
        );
        Ok(instance)
    }

    /// Durations round down and due dates round up, so that three jobs of 2/3 still finish by 2.
    fn rounded(jobs: &[NominalJob], scales: Scales) -> Result<Self> {
        let narrow = |ticks: i128| i64::try_from(ticks).unwrap_or(i64::MAX);
        let in_ticks = |job: &NominalJob| Job {
            p: Time(narrow(job.p.floor(scales.time.places))),
            w: Cost(narrow(job.w.round(scales.weight.places))),
            d: Time(narrow(job.d.ceil(scales.time.places))),
        };
        Self::from_ticks(
            jobs.iter().map(in_ticks).collect(),
            scales.time,
            scales.weight,
        )
    }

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

    /// Some of the jobs, at the same scales.
    pub fn of_jobs(&self, jobs: &[usize]) -> Result<Self> {
        let jobs = jobs.iter().map(|&job| self.jobs[job]).collect();
        Self::from_ticks(jobs, self.time_scale, self.weight_scale)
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
        let durations: Vec<i64> =
            serde_json::from_str(durations).context("it is not a JSON array of whole numbers")?;
        self.perturbed(&durations)
    }

    /// The greatest common divisor of the durations and due dates.
    pub fn time_unit(&self) -> Time {
        Time(gcd(self.jobs.iter().flat_map(|job| [job.p.0, job.d.0])))
    }

    /// The same problem in the largest whole time unit, so that hours and minutes become one instance.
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

    pub fn late_jobs(&self, sequence: &Sequence) -> i64 {
        let completions = self.completions(sequence);
        completions
            .map(|(job, end)| i64::from(self.jobs[job].is_late(end)))
            .sum()
    }

    /// A weight in the user's units.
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

fn check_values(jobs: &[NominalJob]) -> Result<()> {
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
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Objective;
    use crate::testing::instance;

    #[test]
    fn time_is_exact() {
        let cost = |jobs: SingleMachine| Objective::Late.cost(&jobs, &Sequence::natural(jobs.n()));
        assert_eq!(cost(instance("0.1 0.2", "1 1", "0.3 0.3")), 0.0);
        assert_eq!(cost(instance("0.1 0.2", "1 5", "0.3 0.299999999")), 5.0);
        let thirds = "0.666666666666667 ".repeat(3);
        assert_eq!(cost(instance(&thirds, "1 1 1", "2 2 2")), 0.0);
    }

    #[test]
    fn refuses_what_would_overflow() {
        let job = NominalJob {
            p: Decimal::from(10i64.pow(12)),
            w: 1.into(),
            d: 1.into(),
        };
        assert!(SingleMachine::new(&[job; 10]).is_ok());
        assert!(
            SingleMachine::new(&[job; 11])
                .unwrap_err()
                .to_string()
                .contains("10^13")
        );
    }
}
