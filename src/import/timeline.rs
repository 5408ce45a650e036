//! Between a calendar and a list's own times, which count work from the start in one unit.

use super::cells::units::{SECOND, Unit};
use super::findings::Findings;
use super::options::ImportOptions;
use crate::calendar::{Calendar, MINUTE, Moment, WallTime, WorkingTime};
use crate::model::Decimal;

/// Of a date as a count. That is to a second in any unit.
const PLACES: u32 = 6;
/// This many seconds are more work than the years to 9999 hold, and far less than would overflow.
const BEYOND_ANY_DATE: f64 = 1e15;

#[derive(Clone, Debug)]
pub(crate) struct Timeline {
    pub calendar: Calendar,
    pub unit: Unit,
    /// The length of one unit.
    milliseconds: i64,
}

impl Timeline {
    /// `unit` is the one that the file states.
    pub(super) fn new(
        calendar: Calendar,
        unit: Option<Unit>,
        options: &ImportOptions,
        findings: &mut Findings,
    ) -> Self {
        let unit = unit.or(options.unit).unwrap_or_else(|| {
            findings.doubted(
                "the durations state no unit, and are taken as hours; confirm it with --unit h, or \
                 give another"
                    .into(),
            );
            Unit::Hours
        });
        Self {
            calendar,
            unit,
            milliseconds: unit.milliseconds(options.day()),
        }
    }

    fn count(&self, time: WallTime) -> Decimal {
        let seconds = Decimal::from(self.calendar.working_time(time).0);
        seconds.saturating_mul(SECOND).divided_by(self.milliseconds)
    }

    /// Rounded up, as a release date is rounded down, so that a job which just fits still does.
    pub(super) fn due(&self, due: Moment) -> Decimal {
        self.count(due.end()).rounded_up(PLACES)
    }

    pub(super) fn release(&self, release: Moment) -> Decimal {
        self.count(release.beginning()).rounded_down(PLACES)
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
        let seconds = (count * self.milliseconds as f64 / SECOND as f64).round();
        let minutes = (seconds / MINUTE as f64).ceil();
        (seconds.abs() < BEYOND_ANY_DATE).then(|| WorkingTime(minutes as i64 * MINUTE))
    }
}
