//! Between the wall clock and working time. Whole weeks are counted at once, so a far date costs no
//! more than a near one.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;

use super::closed::Closed;
use super::hours::{Hours, length, merged};
use super::wall::{DAY, DAYS_A_WEEK, HOUR, LAST_DAY, WallTime};

/// Seconds of work from a calendar's start. It is negative before that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct WorkingTime(pub i64);

/// A stretch of work without a break, within one day.
pub type Opening = Range<WallTime>;

/// A day that has less work than usual, since it or the day before is closed.
#[derive(Clone, Debug)]
struct ShortDay {
    day: i64,
    /// The working time that is lost on this day and on all earlier ones.
    lost: i64,
}

#[derive(Clone, Debug)]
pub struct Calendar {
    start: WallTime,
    hours: Hours,
    closed: Closed,
    /// The work of a usual week before each of its days, and at its end.
    week: [i64; DAYS_A_WEEK as usize + 1],
    short_days: Vec<ShortDay>,
    /// The work from the epoch to the start.
    origin: i64,
}

impl Calendar {
    pub fn new(start: WallTime, hours: Hours, closed: Closed) -> Self {
        let usual = |day: i64| length(&open_spans(&hours, &Closed::default(), day));
        let mut week = [0; DAYS_A_WEEK as usize + 1];
        for day in 0..DAYS_A_WEEK as usize {
            week[day + 1] = week[day] + usual(day as i64);
        }

        let touched: BTreeSet<i64> = closed.days().flat_map(|day| [day, day + 1]).collect();
        let mut short_days = Vec::new();
        let mut lost = 0;
        for day in touched {
            lost += usual(day) - length(&open_spans(&hours, &closed, day));
            short_days.push(ShortDay { day, lost });
        }

        let mut calendar = Self {
            start,
            hours,
            closed,
            week,
            short_days,
            origin: 0,
        };
        calendar.origin = calendar.working_time(start).0;
        calendar
    }

    pub fn start(&self) -> WallTime {
        self.start
    }

    pub fn hours(&self) -> &Hours {
        &self.hours
    }

    pub fn closed(&self) -> &Closed {
        &self.closed
    }

    /// The seconds of work in a usual week.
    pub fn weekly_work(&self) -> i64 {
        self.week[DAYS_A_WEEK as usize]
    }

    /// The openings of the day that holds this time, in order.
    pub fn openings(&self, time: WallTime) -> impl Iterator<Item = Opening> {
        let spans = open_spans(&self.hours, &self.closed, time.day()).into_iter();
        let on_the_day = move |seconds: i64| time.midnight().plus(seconds);
        spans.map(move |span| on_the_day(span.start)..on_the_day(span.end))
    }

    /// The working time at the beginning of a day.
    fn before(&self, day: i64) -> i64 {
        let usual =
            day / DAYS_A_WEEK * self.weekly_work() + self.week[(day % DAYS_A_WEEK) as usize];
        let earlier = self.short_days.partition_point(|short| short.day < day);
        let lost = self.short_days[..earlier].last().map_or(0, |it| it.lost);
        usual - lost - self.origin
    }

    pub fn working_time(&self, time: WallTime) -> WorkingTime {
        let done = |open: Opening| time.clamp(open.start, open.end).since(open.start);
        WorkingTime(self.before(time.day()) + self.openings(time).map(done).sum::<i64>())
    }

    /// The first time at which so much work is done, so at closing and not next morning. `None`
    /// outside the years 1 to 9999.
    pub fn finish_at(&self, work: WorkingTime) -> Option<WallTime> {
        if work.0 <= self.before(0) {
            return None;
        }

        // The last day that begins with less done.
        let mut days = 0..LAST_DAY + 1;
        while days.end - days.start > 1 {
            let middle = days.start.midpoint(days.end);
            if self.before(middle) < work.0 {
                days.start = middle;
            } else {
                days.end = middle;
            }
        }

        let mut left = work.0 - self.before(days.start);
        for open in self.openings(WallTime::new(days.start, 0)) {
            if left <= open.end.since(open.start) {
                return Some(open.start.plus(left));
            }
            left -= open.end.since(open.start);
        }
        None
    }

    /// When work goes on after so much is done, so at opening and not the evening before.
    pub fn start_at(&self, work: WorkingTime) -> Option<WallTime> {
        Some(self.finish_at(WorkingTime(work.0 + 1))?.plus(-1))
    }
}

/// The day's open spans, in seconds from its beginning. A shift belongs to the day on which it
/// begins.
fn open_spans(hours: &Hours, closed: &Closed, day: i64) -> Vec<Range<i64>> {
    let mut spans = Vec::new();
    for begun in [day - 1, day] {
        if !closed.contains(begun) {
            let within = |time: i64| (time - (day - begun) * DAY).clamp(0, DAY);
            let shifts = hours.shifts(begun).iter();
            spans.extend(shifts.map(|shift| within(shift.start)..within(shift.end)));
        }
    }
    merged(spans)
}

/// Writes, for example, "from Mon 21 Dec 2026 08:00, working Mon-Fri 09:00-17:00 (40 hours a
/// week)".
impl fmt::Display for Calendar {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let weekly = self.weekly_work() as f64 / HOUR as f64;
        write!(
            out,
            "from {}, working {} ({} hours a week)",
            self.start,
            self.hours,
            (weekly * 100.0).round() / 100.0
        )?;
        if self.closed != Closed::default() {
            write!(out, ", closed {}", self.closed)?;
        }
        Ok(())
    }
}
