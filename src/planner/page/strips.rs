//! The time axis of a chart of lanes, cut into strips that fit a page.
//!
//! On a calendar its times are seconds from the midnight before the start. Otherwise they are the
//! list's own.

use std::ops::Range;

use import::calendar::{Calendar, DAY, HOUR, WallTime};
use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;

use crate::planner::output::PlannedStep;
use crate::report::page::chart::ChartAxis;

/// Closed hours are drawn at this share of their length, so that the work gets the room.
const CLOSED_SCALE: f64 = 0.08;
/// A strip has the most of these days that give a usual job [`READABLE_BAR`] of its width.
const STRIP_DAYS: [i64; 6] = [28, 14, 7, 4, 2, 1];
const READABLE_BAR: f64 = 0.022;
/// A week is the natural page, so a longer strip must give it this much.
const LONG_BAR: f64 = 0.15;
const WEEK: i64 = 7;
/// Half a year of weeks.
pub(super) const MOST_STRIPS: usize = 26;

/// The steps between ticks, in hours. The first is used that leaves [`TICK_ROOM`] of the width
/// between ticks.
const TICK_STEPS: [i64; 6] = [1, 2, 3, 4, 6, 12];
const TICK_ROOM: f64 = 0.028;
const NUMERIC_TICKS: usize = 10;

pub(super) struct Segment {
    pub times: Range<f64>,
    pub is_open: bool,
}

pub(super) struct Day {
    pub times: Range<f64>,
    pub midnight: WallTime,
}

pub(super) struct Tick {
    pub time: f64,
    pub text: String,
}

pub(super) struct Strip {
    pub title: String,
    /// The segments have no gaps between them.
    pub segments: Vec<Segment>,
    pub days: Vec<Day>,
    pub ticks: Vec<Tick>,
    /// The drawn length that fills the width. All of a chart's strips share it.
    full_length: f64,
}

impl Strip {
    /// Where a time lies, as a share of the width. Times outside the strip are at its ends.
    pub fn place(&self, time: f64) -> f64 {
        self.drawn_length(time) / self.full_length
    }

    fn drawn_length(&self, until: f64) -> f64 {
        let length = |segment: &Segment| {
            let scale = if segment.is_open { 1.0 } else { CLOSED_SCALE };
            scale * (until.min(segment.times.end) - segment.times.start).max(0.0)
        };
        self.segments.iter().map(length).sum()
    }

    pub fn overlaps(&self, times: &Range<f64>) -> bool {
        self.drawn_length(times.end) > 0.0
            && self.drawn_length(times.start) < self.drawn_length(f64::INFINITY)
    }
}

/// From a planned step's start to its finish, on the axis.
pub(crate) fn times(planned: &PlannedStep, calendar: Option<&Calendar>) -> Range<f64> {
    match planned.dates.as_ref().zip(calendar) {
        Some((dates, calendar)) => seconds(calendar, dates.start)..seconds(calendar, dates.finish),
        None => planned.start.to_f64()..planned.finish.to_f64(),
    }
}

/// The same for the changeover before it.
pub(super) fn changeover_times(planned: &PlannedStep, calendar: Option<&Calendar>) -> Range<f64> {
    match planned.dates.as_ref().zip(calendar) {
        Some((dates, calendar)) => {
            seconds(calendar, dates.changeover.start)..seconds(calendar, dates.changeover.end)
        }
        None => planned.changeover_times.start.to_f64()..planned.changeover_times.end.to_f64(),
    }
}

pub(super) fn seconds(calendar: &Calendar, time: WallTime) -> f64 {
    time.since(calendar.start().midnight()) as f64
}

/// The one strip of a list that is on no calendar.
pub(super) fn counted(planned_steps: &[PlannedStep]) -> Strip {
    let end = planned_steps.iter().map(|planned| planned.finish.to_f64());
    let end = end.fold(f64::MIN_POSITIVE, f64::max);
    let axis = ChartAxis::numeric("", 0.0..end);
    let tick = |time: f64| Tick {
        time,
        text: axis.tick(time),
    };
    let ticks = RangedCoordf64::from(0.0..end).key_points(NUMERIC_TICKS);

    Strip {
        title: "Planned times from the start".into(),
        segments: vec![Segment {
            times: 0.0..end,
            is_open: true,
        }],
        days: Vec::new(),
        ticks: ticks.into_iter().map(tick).collect(),
        full_length: end,
    }
}

/// Makes at most [`MOST_STRIPS`] strips, which skip the days on which every machine waits.
pub(super) fn dated(planned_steps: &[PlannedStep], calendar: &Calendar) -> Vec<Strip> {
    let dates = || {
        planned_steps
            .iter()
            .filter_map(|planned| planned.dates.as_ref())
    };
    let last = dates().map(|it| it.finish).max().unwrap_or_default();
    let days = days_of_a_strip(planned_steps, calendar);

    let mut strips: Vec<Strip> = Vec::new();
    let mut drawn_until = WallTime::default();
    while strips.len() < MOST_STRIPS {
        let left = dates().filter(|it| it.finish > drawn_until);
        let Some(first) = left
            .map(|it| {
                if it.changeover.is_empty() {
                    it.start
                } else {
                    it.changeover.start
                }
                .midnight()
            })
            .min()
        else {
            break;
        };
        let first = first.max(drawn_until);
        let days = days.min(last.plus(-1).day() - first.day() + 1).max(1);
        strips.push(of_days(calendar, first, days));
        drawn_until = first.plus(days * DAY);
    }

    let lengths = strips.iter().map(|strip| strip.full_length);
    let longest = lengths.fold(0.0, f64::max);
    for strip in &mut strips {
        strip.full_length = longest;
        if days <= WEEK {
            strip.ticks = hour_ticks(strip);
        }
    }
    strips
}

fn days_of_a_strip(planned_steps: &[PlannedStep], calendar: &Calendar) -> i64 {
    let work = |time: WallTime| calendar.working_time(time).0;
    let dates = planned_steps
        .iter()
        .filter_map(|planned| planned.dates.as_ref());
    let mut durations: Vec<i64> = dates.map(|it| work(it.finish) - work(it.start)).collect();
    durations.sort_unstable();
    let usual = durations.get(durations.len() / 2).copied().unwrap_or(0) as f64;

    let is_readable = |&days: &i64| {
        let least = if days > WEEK { LONG_BAR } else { READABLE_BAR };
        usual / of_days(calendar, calendar.start().midnight(), days).full_length >= least
    };
    STRIP_DAYS.into_iter().find(is_readable).unwrap_or(1)
}

fn of_days(calendar: &Calendar, first: WallTime, count: i64) -> Strip {
    let span = |from: WallTime, to: WallTime| seconds(calendar, from)..seconds(calendar, to);
    let segment = |from, to, is_open| Segment {
        times: span(from, to),
        is_open,
    };

    let mut days = Vec::new();
    let mut segments = Vec::new();
    let mut until = first;
    for midnight in (0..count).map(|day| first.plus(day * DAY)) {
        for open in calendar
            .openings(midnight)
            .filter(|it| it.end > calendar.start())
        {
            let opening = open.start.max(calendar.start());
            segments.push(segment(until, opening, false));
            segments.push(segment(opening, open.end, true));
            until = open.end;
        }
        days.push(Day {
            times: span(midnight, midnight.plus(DAY)),
            midnight,
        });
    }
    segments.push(segment(until, first.plus(count * DAY), false));
    segments.retain(|segment| !segment.times.is_empty());

    let last = first.plus((count - 1) * DAY).written("%a %-d %b %Y");
    let mut strip = Strip {
        title: match count {
            1 => last,
            _ => format!("{} to {last}", first.written("%a %-d %b")),
        },
        segments,
        days,
        ticks: Vec::new(),
        full_length: 1.0,
    };
    strip.full_length = strip.drawn_length(f64::INFINITY);
    strip
}

/// Puts ticks in the open hours, and not so close that their numbers would touch.
fn hour_ticks(strip: &Strip) -> Vec<Tick> {
    let has_room = |hours: &i64| (hours * HOUR) as f64 / strip.full_length >= TICK_ROOM;
    let Some(step) = TICK_STEPS.into_iter().find(has_room) else {
        return Vec::new();
    };

    let mut ticks: Vec<Tick> = Vec::new();
    for open in strip.segments.iter().filter(|segment| segment.is_open) {
        let first = (open.times.start / HOUR as f64).ceil() as i64;
        for hour in (first..).step_by(step as usize) {
            let time = (hour * HOUR) as f64;
            if time >= open.times.end {
                break;
            }
            let is_clear = |last: &Tick| strip.place(time) - strip.place(last.time) >= TICK_ROOM;
            if ticks.last().is_none_or(is_clear) {
                let text = format!("{:02}", hour % (DAY / HOUR));
                ticks.push(Tick { time, text });
            }
        }
    }
    ticks
}
