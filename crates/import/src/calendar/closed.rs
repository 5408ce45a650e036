//! The days on which no shift begins.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

use jiff::civil::Date;

use super::wall::{Moment, WallTime};

/// A closure of more than ten years is a typing error.
const LONGEST_RANGE: i64 = 3653;
const ADVICE: &str =
    "write dates as in 2026-12-24,2026-12-25, or a range as 2026-12-24..2027-01-03";

/// Numbers of days, as [`WallTime::day`] counts them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Closed(BTreeSet<i64>);

impl Closed {
    pub fn union(lists: impl IntoIterator<Item = Self>) -> Option<Self> {
        let days: BTreeSet<i64> = lists.into_iter().flat_map(|list| list.0).collect();
        (!days.is_empty()).then_some(Self(days))
    }

    pub fn day_count(&self) -> i64 {
        self.0.len() as i64
    }

    pub(super) fn contains(&self, day: i64) -> bool {
        self.0.contains(&day)
    }

    pub(super) fn days(&self) -> impl Iterator<Item = i64> {
        self.0.iter().copied()
    }

    /// Each run of days, as a user would write it.
    pub fn runs(&self) -> Vec<String> {
        let date = |day: i64| Moment::Day(WallTime::new(day, 0)).to_string();
        let days: Vec<i64> = self.days().collect();
        let runs = days.chunk_by(|day, next| day + 1 == *next);
        runs.map(|run| match *run {
            [first, .., last] => format!("{}..{}", date(first), date(last)),
            _ => date(run[0]),
        })
        .collect()
    }
}

fn day(text: &str) -> Result<i64, String> {
    let text = text.trim();
    // The parser would also take a date and a time, and drop the time.
    let date = Date::from_str(text)
        .ok()
        .filter(|date| date.year() > 0 && text.len() == "2026-12-24".len());
    let date = date.ok_or_else(|| format!("{text:?} is not a date; {ADVICE}"))?;
    Ok(WallTime::on(date, 0).day())
}

impl FromStr for Closed {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut days = BTreeSet::new();
        for run in text.split(',') {
            let (first, last) = run.split_once("..").unwrap_or((run, run));
            let first = day(first)?;
            let last = day(last)?;
            if !(0..=LONGEST_RANGE).contains(&(last - first)) {
                return Err(format!(
                    "{run:?} must run forwards, and for at most ten years; correct it"
                ));
            }
            days.extend(first..=last);
        }
        Ok(Self(days))
    }
}

impl fmt::Display for Closed {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.runs().join(", "))
    }
}
