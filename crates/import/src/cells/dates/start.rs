//! The moments that flags give: when a schedule begins, and when a machine is down.

use std::ops::Range;
use std::str::FromStr;

use super::clock::time_of_day;
use super::written::{DateOrder, EARLIEST_YEAR, Written};
use crate::calendar::{MINUTE, Moment, WallTime};

/// A date that can be read in only one way.
fn clear_moment(text: &str) -> Option<Moment> {
    let is_clear = |it: &Written| it.has_whole_year() && !it.has_zone() && !it.needs_order();
    let written = Written::parse(text).filter(is_clear)?;
    let moment = written.read(DateOrder::Dmy, WallTime::default());
    moment.filter(|it| it.beginning().year() >= EARLIEST_YEAR)
}

/// The whole minute at which work begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Start(WallTime);

impl Start {
    pub fn get(self) -> WallTime {
        self.0
    }
}

impl FromStr for Start {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        clear_moment(text)
            .map(Moment::beginning)
            .map(|time| Self(time.plus(-(time.time_of_day() % MINUTE))))
            .ok_or_else(|| {
                "write a date with or without a time, and with no zone, as in \"2026-12-21 08:00\""
                    .into()
            })
    }
}

/// A time in which a machine does not work. It is never empty.
#[derive(Clone, Debug)]
pub struct Downtime(Range<WallTime>);

impl Downtime {
    pub fn get(&self) -> Range<WallTime> {
        self.0.clone()
    }
}

impl FromStr for Downtime {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const ADVICE: &str = "write a day, or a beginning and an end, as in \"Oven 1=2027-01-05 08:00..2027-01-05 12:00\"";

        let (first, last) = text.split_once("..").unwrap_or((text, text));
        let start = clear_moment(first.trim()).ok_or(ADVICE)?.beginning();
        let end = match time_of_day(last.trim()) {
            Some(time) => start.midnight().plus(time),
            None => clear_moment(last.trim()).ok_or(ADVICE)?.end(),
        };
        match start < end {
            true => Ok(Self(start..end)),
            false => Err(format!("it must end after it begins; {ADVICE}")),
        }
    }
}
