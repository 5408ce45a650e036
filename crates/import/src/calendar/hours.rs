//! The working hours of a week. Times are in seconds.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use super::wall::{DAY, DAYS_A_WEEK, HOUR, MINUTE};

const WEEKDAYS: [&str; DAYS_A_WEEK as usize] = [
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
    "sunday",
];
const SHORTEST_WEEKDAY: usize = 2;
const USUAL_WEEKDAYS: Range<usize> = 0..5;
const USUAL_SHIFT: Range<i64> = 9 * HOUR..17 * HOUR;
const NOON: i64 = 12 * HOUR;
const ADVICE: &str = "write days and times as in \"Mon-Fri 08:00-12:00,13:00-17:00\", or 24/7";

/// A week with some working time in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hours {
    /// Each day's shifts, from Monday on. Each counts from the midnight before it begins, and ends
    /// within two days of that.
    shifts: [Vec<Range<i64>>; DAYS_A_WEEK as usize],
    /// The hours as the user wrote them.
    text: String,
}

/// What a day and a week of work are, under some hours.
pub struct UsualDay {
    pub length: i64,
    pub days_a_week: i64,
}

impl Hours {
    fn on(weekdays: impl IntoIterator<Item = usize>, shifts: &[Range<i64>], text: String) -> Self {
        let mut hours = Self {
            shifts: Default::default(),
            text,
        };
        for weekday in weekdays {
            hours.shifts[weekday] = shifts.to_vec();
        }
        hours
    }

    /// Open whenever any of them is.
    pub fn union(all: impl IntoIterator<Item = Self>) -> Option<Self> {
        all.into_iter().reduce(|mut union, other| {
            for (shifts, more) in union.shifts.iter_mut().zip(other.shifts) {
                shifts.extend(more);
            }
            union.text += &format!("; {}", other.text);
            union
        })
    }

    /// The shifts that begin on a day of the calendar.
    pub(super) fn shifts(&self, day: i64) -> &[Range<i64>] {
        &self.shifts[day.rem_euclid(DAYS_A_WEEK) as usize]
    }

    /// The commonest open day, or the longest of several.
    pub fn usual_day(&self) -> UsualDay {
        let open = self.shifts.iter().filter(|shifts| !shifts.is_empty());
        let lengths: Vec<i64> = open.map(|shifts| length(&merged(shifts.clone()))).collect();
        let frequency = |length: i64| lengths.iter().filter(|&&other| other == length).count();

        let commonest = lengths
            .iter()
            .copied()
            .max_by_key(|&length| (frequency(length), length));
        UsualDay {
            length: commonest.unwrap_or(DAY).min(DAY),
            days_a_week: lengths.len() as i64,
        }
    }
}

impl Default for Hours {
    fn default() -> Self {
        Self::on(USUAL_WEEKDAYS, &[USUAL_SHIFT], "Mon-Fri 09:00-17:00".into())
    }
}

/// Puts the spans in order, drops empty ones, and joins those that touch.
pub(super) fn merged<T: Copy + Ord>(mut spans: Vec<Range<T>>) -> Vec<Range<T>> {
    spans.retain(|span| !span.is_empty());
    spans.sort_by_key(|span| span.start);
    spans.dedup_by(|next, kept| {
        let touches = next.start <= kept.end;
        if touches {
            kept.end = kept.end.max(next.end);
        }
        touches
    });
    spans
}

pub(super) fn length(spans: &[Range<i64>]) -> i64 {
    spans.iter().map(|span| span.end - span.start).sum()
}

impl FromStr for Hours {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parts: Vec<Self> = text.split(';').map(rule).collect::<Result<_, _>>()?;
        Self::union(parts).ok_or_else(|| ADVICE.into())
    }
}

/// Some days, and their shifts.
fn rule(text: &str) -> Result<Hours, String> {
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    if text == "24/7" {
        let whole_day = 0..DAY;
        return Ok(Hours::on(0..WEEKDAYS.len(), &[whole_day], text));
    }

    let plain = text.to_lowercase().replace('–', "-");
    let Some(times) = plain.find(|c: char| c.is_ascii_digit()) else {
        return Err(format!("these hours never open; {ADVICE}"));
    };
    let (days, times) = plain.split_at(times);
    let shifts = shifts(times)?;

    Ok(match days.trim_end_matches([' ', ':']) {
        "" => Hours::on(USUAL_WEEKDAYS, &shifts, format!("Mon-Fri {text}")),
        days => Hours::on(weekdays(days)?, &shifts, text),
    })
}

/// "mon-wed,fri". A range may pass Sunday.
fn weekdays(text: &str) -> Result<Vec<usize>, String> {
    let weekday = |word: &str| {
        let word = word.trim();
        let is_meant = |name: &&str| word.len() >= SHORTEST_WEEKDAY && name.starts_with(word);
        let found = WEEKDAYS.iter().position(is_meant);
        found.ok_or_else(|| format!("{word:?} is not a day of the week; {ADVICE}"))
    };

    let week = WEEKDAYS.len();
    let mut weekdays = Vec::new();
    for range in text.split(',') {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        let first = weekday(first)?;
        let later = (weekday(last)? + week - first) % week;
        weekdays.extend((first..=first + later).map(|day| day % week));
    }
    Ok(weekdays)
}

/// A shift that is listed after one that reaches midnight belongs to the next morning.
fn shifts(text: &str) -> Result<Vec<Range<i64>>, String> {
    let mut shifts: Vec<Range<i64>> = Vec::new();
    for range in text.split(',') {
        let mut shift = shift(range.trim())?;
        if let Some(previous) = shifts.last().filter(|previous| previous.end >= DAY) {
            if shift.start < previous.start {
                shift = shift.start + DAY..shift.end + DAY;
            }
            if shift.end > shifts[0].start + DAY {
                return Err(format!(
                    "{text} runs for more than 24 hours; list a day's shifts from its first"
                ));
            }
        }
        shifts.push(shift);
    }
    Ok(shifts)
}

fn shift(text: &str) -> Result<Range<i64>, String> {
    let unreadable = || format!("{text:?} is not a range of times; {ADVICE}");
    let (opens, closes) = text.split_once('-').ok_or_else(unreadable)?;
    let start = time_of_day(opens)
        .filter(|&start| start < DAY)
        .ok_or_else(unreadable)?;
    let end = time_of_day(closes).ok_or_else(unreadable)?;

    if start == end {
        return Err(format!(
            "{text} never opens; a whole day is 00:00-24:00, or two shifts such as \
             06:00-18:00,18:00-06:00"
        ));
    }
    let has_one_digit = closes.trim().split(':').next().map(str::len) == Some(1);
    if (1..start).contains(&end) && start <= NOON && has_one_digit {
        return Err(format!(
            "{text} would run through the night; use the 24-hour clock, as in 09:00-17:00"
        ));
    }
    Ok(start..if end < start { end + DAY } else { end })
}

/// Reads a time such as "8", "08:30" or "24:00".
fn time_of_day(text: &str) -> Option<i64> {
    let (hours, minutes) = text.trim().split_once(':').unwrap_or((text.trim(), "00"));
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    if !is_digits(hours) || !is_digits(minutes) || minutes.len() != 2 {
        return None;
    }

    let hours = i64::from(hours.parse::<u8>().ok()?) * HOUR;
    let minutes = i64::from(minutes.parse::<u8>().ok()?) * MINUTE;
    (minutes < HOUR && hours + minutes <= DAY).then_some(hours + minutes)
}

impl fmt::Display for Hours {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}
