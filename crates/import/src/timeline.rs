//! Between a calendar and a list's own times, which count work from the start in one unit.

use engine::model::Decimal;

use super::cells::units::{SECOND, Unit};
use super::config::Config;
use super::findings::Findings;
use crate::calendar::{Calendar, MINUTE, MachineHours, Moment, WallTime, WorkingTime};

/// Of a date as a count. That is to a second in any unit.
pub(super) const COUNT_PLACES: u32 = 6;
/// This many seconds are more work than the years to 9999 hold, and far less than would overflow.
const BEYOND_ANY_DATE: f64 = 1e15;

#[derive(Clone, Debug)]
pub struct Timeline {
    /// It is open whenever any machine is.
    pub calendar: Calendar,
    /// There is one for each machine, or none where all keep that calendar.
    pub machines: Vec<MachineHours>,
    /// The instance lacks the machines' own closed hours from this time on.
    pub known_until: Option<WallTime>,
    pub unit: Unit,
    /// The length of one unit.
    milliseconds: i64,
}

impl Timeline {
    /// `unit` is the one that the file states.
    pub(super) fn new(
        calendar: Calendar,
        unit: Option<Unit>,
        config: &Config,
        findings: &mut Findings,
    ) -> Self {
        let unit = unit.or(config.unit).unwrap_or_else(|| {
            let text = "the durations state no unit, and are taken as hours; confirm it with --unit h, or give another";
            findings.suggest("unit", "h", text.into());
            Unit::Hours
        });
        Self {
            calendar,
            machines: Vec::new(),
            known_until: None,
            unit,
            milliseconds: unit.milliseconds(config.day()),
        }
    }

    fn count(&self, time: WallTime) -> Decimal {
        let seconds = Decimal::from(self.calendar.working_time(time).0);
        seconds.saturating_mul(SECOND).divided_by(self.milliseconds)
    }

    pub fn rounded_up(&self, time: WallTime) -> Decimal {
        self.count(time).rounded_up(COUNT_PLACES)
    }

    pub fn rounded_down(&self, time: WallTime) -> Decimal {
        self.count(time).rounded_down(COUNT_PLACES)
    }

    /// Rounded up, as a release date is rounded down, so that a job which just fits still does.
    pub fn due(&self, due: Moment) -> Decimal {
        self.rounded_up(due.end())
    }

    pub fn release(&self, release: Moment) -> Decimal {
        self.rounded_down(release.beginning())
    }

    pub(super) fn seconds(&self, count: f64) -> f64 {
        count * self.milliseconds as f64 / SECOND as f64
    }

    /// The whole minute at which a machine's work goes on after so much.
    pub fn start_on(&self, machine: usize, count: f64) -> Option<WallTime> {
        let time = self.start_at(count)?;
        self.machines
            .get(machine)
            .map_or(Some(time), |own| own.open_from(time))
    }

    /// The whole minute by which so much work is done. `None` outside the years 1 to 9999.
    pub fn finish_at(&self, count: f64) -> Option<WallTime> {
        match self.work(count)? {
            WorkingTime(0) if count > 0.0 => self.calendar.finish_at(WorkingTime(MINUTE)),
            WorkingTime(0) => Some(self.calendar.start()),
            work => self.calendar.finish_at(work),
        }
    }

    /// The whole minute at which work goes on after so much.
    pub fn start_at(&self, count: f64) -> Option<WallTime> {
        self.calendar.start_at(self.work(count)?)
    }

    /// Rounds to the nearest second first, since a third of an hour is not quite 20 minutes as a
    /// count.
    fn work(&self, count: f64) -> Option<WorkingTime> {
        let seconds = self.seconds(count).round();
        let minutes = (seconds / MINUTE as f64).ceil();
        (seconds.abs() < BEYOND_ANY_DATE).then(|| WorkingTime(minutes as i64 * MINUTE))
    }
}
