//! When a schedule begins, as `--start` gives it.

use std::str::FromStr;

use super::written::{DateOrder, EARLIEST_YEAR, Written};
use crate::calendar::{MINUTE, WallTime};

/// The whole minute at which work begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Start(WallTime);

impl Start {
    pub fn get(self) -> WallTime {
        self.0
    }
}

impl FromStr for Start {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let is_clear = |it: &Written| it.has_whole_year() && !it.has_zone() && !it.needs_order();
        let written = Written::parse(text).filter(is_clear);
        let moment = written.and_then(|it| it.read(DateOrder::Dmy, WallTime::default()));

        let time = moment.map(|moment| moment.beginning());
        time.filter(|time| time.year() >= EARLIEST_YEAR)
            .map(|time| Self(time.plus(-(time.time_of_day() % MINUTE))))
            .ok_or_else(|| {
                "write a date with or without a time, and with no zone, as in \"2026-12-21 08:00\""
                    .into()
            })
    }
}
