//! Times on the wall clock. Lengths are in seconds.

use std::fmt;

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime};

pub const MINUTE: i64 = 60;
pub const HOUR: i64 = 60 * MINUTE;
pub const DAY: i64 = 24 * HOUR;
pub(super) const DAYS_A_WEEK: i64 = 7;

/// The first of January of the year 1, which is a Monday.
const EPOCH: DateTime = DateTime::constant(1, 1, 1, 0, 0, 0, 0);
/// The last of December 9999, in days from the epoch.
pub(super) const LAST_DAY: i64 = 3_652_058;

/// Seconds from the epoch, within the years 1 to 9999.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct WallTime(i64);

impl WallTime {
    /// A time outside the years 1 to 9999 becomes the nearest within them.
    pub(super) fn new(day: i64, seconds: i64) -> Self {
        Self((day * DAY + seconds).clamp(0, (LAST_DAY + 1) * DAY - 1))
    }

    /// `seconds` after the beginning of the date.
    pub fn on(date: Date, seconds: i64) -> Self {
        Self::new(
            0,
            DateTime::from(date).duration_since(EPOCH).as_secs() + seconds,
        )
    }

    /// The present minute on this machine's clock.
    pub fn now() -> Self {
        let now = jiff::ZonedDateTime::now();
        let seconds = i64::from(now.hour()) * HOUR + i64::from(now.minute()) * MINUTE;
        Self::on(now.date(), seconds)
    }

    /// Days from the epoch, so that a multiple of 7 is a Monday.
    pub fn day(self) -> i64 {
        self.0 / DAY
    }

    pub fn time_of_day(self) -> i64 {
        self.0 % DAY
    }

    pub fn midnight(self) -> Self {
        Self::new(self.day(), 0)
    }

    pub fn plus(self, seconds: i64) -> Self {
        Self::new(0, self.0 + seconds)
    }

    pub fn since(self, earlier: Self) -> i64 {
        self.0 - earlier.0
    }

    fn civil(self) -> DateTime {
        EPOCH.saturating_add(SignedDuration::from_secs(self.0))
    }

    pub fn year(self) -> i16 {
        self.civil().year()
    }

    pub fn day_of_month(self) -> i8 {
        self.civil().day()
    }

    /// Formats the time by a pattern of `strftime`.
    pub fn written(self, pattern: &str) -> String {
        self.civil().strftime(pattern).to_string()
    }

    /// Writes the time as in 2026-12-21T08:00.
    pub fn iso(self) -> String {
        self.written("%Y-%m-%dT%H:%M")
    }
}

impl fmt::Display for WallTime {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.written("%a %-d %b %Y %H:%M"))
    }
}

/// A date, with or without a time of day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    /// A whole day, which is held as its first moment.
    Day(WallTime),
    At(WallTime),
}

impl Moment {
    /// What it means for a start or a release.
    pub fn beginning(self) -> WallTime {
        match self {
            Self::Day(time) | Self::At(time) => time,
        }
    }

    /// What it means for a due date.
    pub fn end(self) -> WallTime {
        match self {
            Self::Day(midnight) => midnight.plus(DAY),
            Self::At(time) => time,
        }
    }

    /// The end as it is written down: 23:59 for a day, which keeps its date.
    pub fn last_minute(self) -> WallTime {
        match self {
            Self::Day(midnight) => midnight.plus(DAY - MINUTE),
            Self::At(time) => time,
        }
    }
}

impl fmt::Display for Moment {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&match self {
            Self::Day(midnight) => midnight.written("%Y-%m-%d"),
            Self::At(time) => time.written("%Y-%m-%d %H:%M"),
        })
    }
}
