//! The times before which jobs cannot start.

use super::instance::single_machine::SingleMachine;
use super::numbers::decimal::Decimal;
use super::numbers::units::Time;

/// By job, in an instance's ticks. None is negative.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Releases(Vec<Time>);

impl Releases {
    /// For an instance that was made to hold these times.
    pub fn new(times: &[Decimal], instance: &SingleMachine) -> Self {
        let places = instance.time_scale().places();
        let in_ticks = |time: &Decimal| Time(time.floor(places).max(0) as i64);
        Self(times.iter().map(in_ticks).collect())
    }

    /// For jobs that can all start at once.
    pub fn none(n: usize) -> Self {
        Self(vec![Time(0); n])
    }

    pub fn of_jobs(&self, jobs: &[usize]) -> Self {
        Self(jobs.iter().map(|&job| self.0[job]).collect())
    }

    pub fn times(&self) -> &[Time] {
        &self.0
    }

    /// In the time of [`SingleMachine::without_time_unit`], where they need not be whole.
    pub fn without_time_unit(&self, instance: &SingleMachine) -> Vec<f64> {
        let unit = instance.time_unit().0 as f64;
        self.0.iter().map(|time| time.0 as f64 / unit).collect()
    }

    pub fn hold_any_job(&self) -> bool {
        self.0.iter().any(|release| release.0 > 0)
    }

    /// Each job of one machine with its completion time: C = max(C before, r) + p.
    pub fn completions<'a>(
        &'a self,
        instance: &'a SingleMachine,
        order: &'a [usize],
    ) -> impl Iterator<Item = (usize, Time)> + 'a {
        order.iter().scan(0, |time, &job| {
            *time = self.0[job].0.max(*time) + instance.jobs()[job].p.0;
            Some((job, Time(*time)))
        })
    }
}
