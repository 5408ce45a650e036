//! Units of time, and cells such as `2h 30m` and `1:30`.

use std::fmt;
use std::str::FromStr;

use engine::model::Decimal;
use serde::{Deserialize, Serialize};

use super::number::{self, DecimalMark};
use super::vocabulary::{TIME_UNITS, has};
use crate::calendar::Hours;

pub const SECOND: i64 = 1000;
const MINUTE: i64 = 60 * SECOND;
const HOUR: i64 = 60 * MINUTE;
const WHOLE_DAY: i64 = 24 * HOUR;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum Unit {
    Milliseconds,
    Seconds,
    Minutes,
    Hours,
    Days,
    Weeks,
}

impl Unit {
    pub const ALL: [Self; 6] = [
        Self::Milliseconds,
        Self::Seconds,
        Self::Minutes,
        Self::Hours,
        Self::Days,
        Self::Weeks,
    ];

    /// The word must be in lower case.
    pub fn named(word: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|&unit| has(TIME_UNITS[unit as usize], word))
    }

    pub fn milliseconds(self, day: DayLength) -> i64 {
        match self {
            Self::Milliseconds => 1,
            Self::Seconds => SECOND,
            Self::Minutes => MINUTE,
            Self::Hours => HOUR,
            Self::Days => day.milliseconds,
            Self::Weeks => day.days_a_week * day.milliseconds,
        }
    }
}

impl FromStr for Unit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let word = text.trim().trim_end_matches('.').to_lowercase();
        Self::named(&word).ok_or_else(|| "write ms, s, min, h, d or wk".into())
    }
}

impl TryFrom<String> for Unit {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Unit> for String {
    fn from(unit: Unit) -> Self {
        ["ms", "s", "min", "h", "d", "wk"][unit as usize].into()
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Milliseconds => "milliseconds",
            Self::Seconds => "seconds",
            Self::Minutes => "minutes",
            Self::Hours => "hours",
            Self::Days => "days",
            Self::Weeks => "weeks",
        })
    }
}

/// The length of a day of work, from a minute to 24 hours, and of a week.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DayLength {
    milliseconds: i64,
    pub days_a_week: i64,
}

impl DayLength {
    /// Work that never stops does not stop for weekends either.
    fn new(milliseconds: i64) -> Self {
        Self {
            milliseconds,
            days_a_week: if milliseconds == WHOLE_DAY { 7 } else { 5 },
        }
    }

    /// The hours' own week, and their commonest day unless another is stated.
    pub fn under(hours: &Hours, stated: Option<Self>) -> Self {
        let usual = hours.usual_day();
        Self {
            milliseconds: stated.map_or(usual.length * SECOND, |day| day.milliseconds),
            days_a_week: usual.days_a_week,
        }
    }

    /// As `--day` takes it.
    pub fn hours(self) -> Decimal {
        const PLACES: u32 = 4;
        let hours = Decimal::from(self.milliseconds).divided_by(HOUR);
        hours.rounded_down(PLACES)
    }
}

impl Default for DayLength {
    fn default() -> Self {
        Self::new(8 * HOUR)
    }
}

impl FromStr for DayLength {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let in_hours = |hours| Span::of(hours, Unit::Hours);
        let span = Decimal::parse(text.trim())
            .map(in_hours)
            .or_else(|| Span::parse(text, None, None));

        span.filter(|span| span.units().all(|unit| unit <= Unit::Hours))
            .and_then(|span| i64::try_from(span.milliseconds(Self::default()).round(0)).ok())
            .filter(|length| (MINUTE..=WHOLE_DAY).contains(length))
            .map(Self::new)
            .ok_or_else(|| "write a time of up to 24 hours, such as 8h or \"7h 30m\"".into())
    }
}

/// A length of working time that a flag gives. A bare number counts in the list's own unit.
#[derive(Clone, Debug)]
pub enum WorkLength {
    Count(Decimal),
    Stated(Span),
}

impl WorkLength {
    /// A list that states no unit is taken to be in hours.
    pub fn in_unit(&self, unit: Option<Unit>, day: DayLength) -> f64 {
        match self {
            Self::Count(count) => count.to_f64(),
            Self::Stated(span) => {
                span.milliseconds(day).to_f64()
                    / unit.unwrap_or(Unit::Hours).milliseconds(day) as f64
            }
        }
    }
}

impl FromStr for WorkLength {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let count = Decimal::parse(text.trim()).filter(|&count| count >= Decimal::ZERO);
        count
            .map(Self::Count)
            .or_else(|| Span::parse(text, None, None).map(Self::Stated))
            .ok_or_else(|| "write a length of working time, such as 8h or 2d".into())
    }
}

#[derive(Clone, Copy, Debug)]
struct TimePart {
    amount: Decimal,
    unit: Unit,
}

/// A length of time that states its units, the longest first.
#[derive(Clone, Debug)]
pub struct Span {
    parts: Vec<TimePart>,
}

impl Span {
    pub fn of(amount: Decimal, unit: Unit) -> Self {
        Self {
            parts: vec![TimePart { amount, unit }],
        }
    }

    /// A workbook's time cell, which counts in days of 24 hours.
    pub fn of_whole_days(days: Decimal) -> Self {
        Self::of_milliseconds(days.saturating_mul(WHOLE_DAY))
    }

    /// A time that a program has counted. People read it in hours.
    pub fn of_milliseconds(milliseconds: Decimal) -> Self {
        let mut span = Self::of(Decimal::ZERO, Unit::Hours);
        span.parts.push(TimePart {
            amount: Decimal::from(milliseconds.round(0).min(i64::MAX.into()) as i64),
            unit: Unit::Milliseconds,
        });
        span
    }

    /// `1:30` is hours and minutes, unless the column's unit is minutes.
    pub fn parse(text: &str, mark: Option<DecimalMark>, column_unit: Option<Unit>) -> Option<Self> {
        // Microsoft Project marks a duration that is only an estimate with a question mark.
        let text = text.trim().trim_end_matches('?').to_lowercase();
        if let Some(milliseconds) = iso_milliseconds(&text) {
            return Some(Self::of_milliseconds(milliseconds));
        }
        if !text.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            return None;
        }
        if text.contains(':') {
            return Self::from_days_and_clock(&text)
                .or_else(|| Self::from_clock(&text, column_unit));
        }
        Self::from_words(&text, mark)
    }

    /// Whole days of 24 hours before a clock, as programs print them: `1.02:30:00`, `1:02:30:00`
    /// or `1 day, 2:30:00`.
    fn from_days_and_clock(text: &str) -> Option<Self> {
        let (days, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit())?);
        let (between, clock) = rest.split_at(rest.find(|c: char| c.is_ascii_digit())?);
        let is_marked = match between.trim_matches([' ', ',']) {
            "." => clock.find(':') == Some(2),
            ":" => clock.matches(':').count() == 2,
            word => Unit::named(word) == Some(Unit::Days),
        };

        let time = Self::from_clock(clock, None)?.milliseconds(DayLength::default());
        let days = Decimal::parse(days)?.saturating_mul(WHOLE_DAY);
        (is_marked && time < WHOLE_DAY.into())
            .then(|| Self::of_milliseconds(days.saturating_add(time)))
    }

    fn from_clock(text: &str, column_unit: Option<Unit>) -> Option<Self> {
        let text = text.strip_suffix('h').map_or(text, str::trim_end);
        let numbers: Vec<&str> = text.split(':').collect();
        let units: &[Unit] = match (numbers.len(), column_unit) {
            (2, Some(Unit::Minutes | Unit::Seconds)) => &[Unit::Minutes, Unit::Seconds],
            (2, _) => &[Unit::Hours, Unit::Minutes],
            (3, _) => &[Unit::Hours, Unit::Minutes, Unit::Seconds],
            _ => return None,
        };

        let mut parts = Vec::new();
        for (number, &unit) in numbers.into_iter().zip(units) {
            let amount = Decimal::parse(number)?;
            let is_sexagesimal = number.len() >= 2 && (Decimal::ZERO..60.into()).contains(&amount);
            (parts.is_empty() || is_sexagesimal).then_some(())?;
            (unit == Unit::Seconds || !number.contains('.') || !parts.is_empty()).then_some(())?;
            parts.push(TimePart { amount, unit });
        }
        Some(Self { parts })
    }

    /// Reads a time such as "2h 30m", "1 day, 4 hours" or "2h30".
    fn from_words(mut text: &str, mark: Option<DecimalMark>) -> Option<Self> {
        let mut parts: Vec<TimePart> = Vec::new();
        while !text.is_empty() {
            let (digits, rest) =
                text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
            let (word, rest) = rest.split_at(
                rest.find(|c: char| !c.is_alphabetic())
                    .unwrap_or(rest.len()),
            );
            let previous = parts.last().map(|part| part.unit);

            let amount = number::parse(digits.trim(), mark)
                .ok()
                .filter(|&it| it >= Decimal::ZERO)?;
            let unit = match word {
                "" if previous == Some(Unit::Hours) && digits.trim().len() == 2 => Unit::Minutes,
                word => Unit::named(word)?,
            };
            previous
                .is_none_or(|previous| unit < previous)
                .then_some(())?;

            parts.push(TimePart { amount, unit });
            text = rest.trim_start_matches(|c: char| c.is_whitespace() || c == ',' || c == '.');
        }
        (!parts.is_empty()).then_some(Self { parts })
    }

    pub fn units(&self) -> impl Iterator<Item = Unit> {
        self.parts.iter().map(|part| part.unit)
    }

    pub fn leading_unit(&self) -> Unit {
        self.units().next().unwrap_or(Unit::Hours)
    }

    pub fn milliseconds(&self, day: DayLength) -> Decimal {
        let parts = self
            .parts
            .iter()
            .map(|part| part.amount.saturating_mul(part.unit.milliseconds(day)));
        parts.fold(Decimal::ZERO, Decimal::saturating_add)
    }

    /// `None` if it is too long to convert.
    pub fn in_unit(&self, unit: Unit, day: DayLength) -> Option<Decimal> {
        if let [only] = self.parts[..]
            && only.unit == unit
        {
            return Some(only.amount);
        }
        let milliseconds = self.milliseconds(day);
        (!milliseconds.is_saturated()).then(|| milliseconds.divided_by(unit.milliseconds(day)))
    }
}

/// An ISO 8601 duration in lower case, such as `pt2h` or `p1dt30m`. Its day has 24 hours.
pub fn iso_milliseconds(text: &str) -> Option<Decimal> {
    let text = text.strip_prefix('p')?;
    let (date, time) = text.split_once('t').unwrap_or((text, ""));
    // Years and months have no fixed length, but some programs write them as zeros.
    let date = date.trim_start_matches("0y").trim_start_matches("0m");

    let mut total = None;
    for (mut rest, units) in [
        (date, &[('d', WHOLE_DAY)][..]),
        (time, &[('h', HOUR), ('m', MINUTE), ('s', SECOND)]),
    ] {
        for &(letter, length) in units {
            if let Some((digits, after)) = rest.split_once(letter) {
                let amount = Decimal::parse(digits).filter(|&it| it >= Decimal::ZERO)?;
                total = Some(
                    amount
                        .saturating_mul(length)
                        .saturating_add(total.unwrap_or(Decimal::ZERO)),
                );
                rest = after;
            }
        }
        rest.is_empty().then_some(())?;
    }
    total
}
