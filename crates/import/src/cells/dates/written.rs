//! A date in text, before it is known whether its day or its month comes first.

use std::fmt;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::clock::Clock;
use super::tokens::{DateNumber, Token, tokens};
use crate::calendar::{Moment, WallTime};
use crate::cells::vocabulary::{CLOCK_WORDS, MONTH_NAMES, WEEKDAY_NAMES};

/// An earlier date is a program's zero, or a number that a spreadsheet took for a date.
pub const EARLIEST_YEAR: i16 = 1971;
/// A year of two digits is in the century that begins so long before the start.
const YEARS_BACK: i64 = 20;
/// A day, a month and a year.
const FIELDS: usize = 3;
const TUESDAY: usize = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum DateOrder {
    /// 21/12/26
    Dmy,
    /// 12/21/26
    Mdy,
    /// 26/12/21
    Ymd,
    /// 46377, as a spreadsheet counts days, or 20261221
    Numbers,
}

impl fmt::Display for DateOrder {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Dmy => "day first",
            Self::Mdy => "month first",
            Self::Ymd => "year first",
            Self::Numbers => "as a number",
        })
    }
}

#[derive(Clone, Debug, Default)]
pub struct Written {
    /// The day, any year, and the month unless it is named.
    numbers: Vec<DateNumber>,
    /// The month that the date names in words, counted from 1.
    named_month: Option<i64>,
    /// The weekday that the date names, with 0 for Monday.
    weekday: Option<usize>,
    clock: Option<Clock>,
}

struct DateFields {
    day: i64,
    month: i64,
    year: Option<DateNumber>,
}

impl Written {
    pub fn parse(text: &str) -> Option<Self> {
        let tokens = tokens(text)?;
        Self::after_tuesday(&tokens).or_else(|| Self::from_tokens(&tokens))
    }

    /// In French and Spanish, "mar." before a whole date is Tuesday and not March.
    fn after_tuesday(tokens: &[Token]) -> Option<Self> {
        let ([first, Token::Mark('.'), rest @ ..] | [first, rest @ ..]) = tokens else {
            return None;
        };
        let date = first.is_one_of("mar").then(|| Self::from_tokens(rest))??;
        date.weekday.is_none().then_some(Self {
            weekday: Some(TUESDAY),
            ..date
        })
    }

    fn from_tokens(tokens: &[Token]) -> Option<Self> {
        let mut written = Self::default();
        let mut marks = String::new();

        for (index, token) in tokens.iter().enumerate() {
            let named = |names: &[&str]| names.iter().position(|list| token.is_one_of(list));
            match token {
                Token::Number(_) if written.fields() == FIELDS || is_hour(&tokens[index + 1..]) => {
                    written.clock = Some(Clock::read(&tokens[index..])?);
                    break;
                }
                Token::Number(number) => written.numbers.push(*number),
                Token::Mark(mark @ ('-' | '/' | '.')) if written.fields() > 0 => marks.push(*mark),
                Token::Mark('.' | '\'') if index > 0 => {}
                Token::Mark(_) => return None,
                Token::Word(_) => match named(&MONTH_NAMES) {
                    Some(month) if written.named_month.is_none() && written.fields() < FIELDS => {
                        written.named_month = Some(month as i64 + 1);
                    }
                    _ => written.weekday = Some(named(&WEEKDAY_NAMES)?),
                },
            }
        }
        written.has_shape(&marks).then_some(written)
    }

    fn fields(&self) -> usize {
        self.numbers.len() + usize::from(self.named_month.is_some())
    }

    /// 22.12 alone is a number, and 2-3 a range.
    fn has_shape(&self, marks: &str) -> bool {
        let has_digits = |digits: &[usize]| {
            let numbers = self.numbers.iter();
            numbers.filter(|it| digits.contains(&it.digits)).count()
        };
        let short = has_digits(&[1, 2]);
        let years = has_digits(&[4]);

        match (self.named_month, short, years) {
            _ if short + years != self.numbers.len() => false,
            (Some(_), 1, 0 | 1) | (Some(_), 2, 0) => true,
            (None, 2, 0) => marks == "/" || marks == ".." || (marks == "." && self.clock.is_some()),
            (None, 2, 1) | (None, 3, 0) => marks.len() >= FIELDS - 1,
            _ => false,
        }
    }

    pub fn has_year(&self) -> bool {
        self.fields() == FIELDS
    }

    pub fn has_whole_year(&self) -> bool {
        self.numbers.iter().any(|number| number.digits == 4)
    }

    pub fn has_zone(&self) -> bool {
        self.clock.is_some_and(|clock| clock.has_zone)
    }

    /// 00:00, and not 24:00.
    pub fn is_at_midnight(&self) -> bool {
        self.clock.is_some_and(|clock| clock.seconds == 0)
    }

    /// Whether its form leaves open which number is the day and which the month.
    pub fn needs_order(&self) -> bool {
        self.named_month.is_none() && self.numbers[0].digits <= 2
    }

    fn in_order(&self, order: DateOrder) -> Option<DateFields> {
        let starts_with_year = self.numbers[0].digits == 4
            || (order == DateOrder::Ymd && self.has_year() && !self.has_whole_year());
        let mut rest = self.numbers.clone();
        let year = self.has_year().then(|| {
            let at = if starts_with_year { 0 } else { rest.len() - 1 };
            rest.remove(at)
        });

        let (day, month) = match (self.named_month, &rest[..], order) {
            (Some(month), [day], _) => (day.value, month),
            (None, [month, day], _) if starts_with_year => (day.value, month.value),
            (None, [day, month], DateOrder::Dmy) => (day.value, month.value),
            (None, [_, _], DateOrder::Ymd) if year.is_some() => return None,
            (None, [month, day], _) => (day.value, month.value),
            _ => return None,
        };
        Some(DateFields { day, month, year })
    }

    /// `None` if there is no such date, or it is another day of the week. With no year, it is the
    /// one nearest to `start`.
    pub fn read(&self, order: DateOrder, start: WallTime) -> Option<Moment> {
        let DateFields { day, month, year } = self.in_order(order)?;
        let this_year = i64::from(start.year());
        let in_year = |year: i64| {
            let date = Date::new(
                year.try_into().ok()?,
                month.try_into().ok()?,
                day.try_into().ok()?,
            );
            date.ok().filter(|date| date.year() > 0)
        };

        let date = match year {
            Some(year) if year.digits == 4 => in_year(year.value),
            Some(year) if year.digits == 2 => {
                let first = this_year - YEARS_BACK;
                in_year(first + (year.value - first).rem_euclid(100))
            }
            Some(_) => None,
            None => (this_year - 1..=this_year + 1)
                .filter_map(in_year)
                .min_by_key(|&date| WallTime::on(date, 0).since(start).abs()),
        }?;

        let weekday = date.weekday().to_monday_zero_offset() as usize;
        (self.weekday.unwrap_or(weekday) == weekday).then(|| match self.clock {
            Some(clock) => Moment::At(WallTime::on(date, clock.seconds)),
            None => Moment::Day(WallTime::on(date, 0)),
        })
    }
}

/// Whether the number before these tokens is the hour of a time.
fn is_hour(after: &[Token]) -> bool {
    after.first().is_some_and(|next| {
        *next == Token::Mark(':') || next.is_one_of("am pm") || next.is_one_of(CLOCK_WORDS)
    })
}
