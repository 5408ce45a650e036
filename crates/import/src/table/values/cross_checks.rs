//! Faults that only show across the rows.

use std::ops::RangeInclusive;

use engine::model::MAX_MAGNITUDE;

use super::dates::SERIALS;
use super::times::Times;
use crate::calendar::{DAY, Moment, WallTime};
use crate::cells::units::Unit;
use crate::findings::{Findings, entry};
use crate::grid::Cell;
use crate::role::Role;
use crate::shops::steps::{StepRow, total_duration};
use crate::table::columns::header::Column;
use crate::table::sheet::SheetTable;

/// An open job that is overdue by this many seconds more likely has the wrong year.
const LONG_OVERDUE: i64 = 300 * DAY;
/// The years from about 2000 to 2060 as yyyymmdd, and as Unix counts seconds and milliseconds.
const COMPACT_DATES: RangeInclusive<i64> = 19_900_101..=20_991_231;
const TIMESTAMPS: [RangeInclusive<i64>; 2] = [
    946_684_800..=2_840_140_800,
    946_684_800_000..=2_840_140_800_000,
];
/// Headers this short are the textbook's symbols, whose columns share one unit.
const LONGEST_SYMBOL: usize = 2;
/// Due dates this many times the total duration, or this many times less, are in another unit.
/// The closest two units, days and weeks aside, are 24 or 60 apart.
const ABSURD_RATIO: i64 = 20;

/// Checks that due dates which count from the start can belong with the durations.
pub fn check_counted_dues(
    table: &SheetTable<'_>,
    times: &Times,
    rows: &[StepRow],
    machines: usize,
    findings: &mut Findings,
) {
    let Some(due) = table.column(Role::D) else {
        return;
    };
    let has_unit = !times.is_due_bare || table.config.unit.is_some();
    let total = total_duration(rows);
    let dues = || rows.iter().map(|row| row.due.unwrap_or(MAX_MAGNITUDE));
    let can_be_late = dues().any(|d| d > 0.into() && d < total);
    // Beside a calendar, `unit` may be meant for the durations alone.
    if times.is_due_bare
        && (!has_unit || table.config.states_calendar())
        && let Some(disguise) = disguise(table, due, can_be_late)
    {
        let text = format!(
            "the numbers in {} look like {}; write dates as in 2026-12-21 09:30, give --dates numbers for 46377 or 20261221, \
             or give --units d=h or another unit if they count from the start",
            due.quoted(),
            disguise.description
        );
        return match disguise.is_readable {
            true => findings.suggest("dates", "numbers", text),
            false => findings.doubt("units", text),
        };
    }
    let odd = if dues().zip(rows).all(|(d, row)| row.p > d) {
        table
            .config
            .unit
            .is_none()
            .then_some("every job is late in any order")
    } else if dues().all(|d| d.saturating_mul(ABSURD_RATIO) < total) {
        (machines <= 1 && !has_unit)
            .then_some("every due date is a tiny part of the total duration")
    } else {
        let is_far = dues().all(|d| d > total.saturating_mul(ABSURD_RATIO));
        (is_far && !table.has(Role::Release) && !has_unit)
            .then_some("every due date is far beyond the total duration")
    };
    match odd {
        Some(odd) if has_unit || due.title.spelling().len() <= LONGEST_SYMBOL => {
            findings.warn(format!("{odd}; check the columns and their units"));
        }
        Some(odd) => {
            let unit = times.unit.unwrap_or(Unit::Hours);
            let text = format!(
                "{odd}, so {} may be in another unit than the durations; give its unit as in --units d={}",
                due.quoted(),
                String::from(unit)
            );
            findings.suggest("units", entry("d", String::from(unit)), text);
        }
        None => {}
    }
}

/// What a column of plain numbers seems to be instead.
pub struct Disguise {
    description: &'static str,
    /// Whether `dates = "numbers"` reads it.
    is_readable: bool,
}

/// Recognises dates and times of day that pose as counts. Large numbers are counts if a job `can_be_late` by them.
pub fn disguise(table: &SheetTable<'_>, column: &Column, can_be_late: bool) -> Option<Disguise> {
    let numbers = table
        .cells(column)
        .filter_map(|cell| table.number(cell).ok());
    let numbers: Vec<i128> = numbers.map(|it| it.floor(0)).filter(|&it| it > 0).collect();
    let are_in = |range: &RangeInclusive<i64>| {
        let inside = numbers
            .iter()
            .filter(|&&it| i64::try_from(it).is_ok_and(|it| range.contains(&it)));
        !can_be_late && 2 * inside.count() > numbers.len()
    };
    let texts: Vec<String> = table.cells(column).map(Cell::shown).collect();
    let pair = |first: &str, second: &str| {
        let is_short = (1..=2).contains(&first.len()) && second.len() == 2;
        first
            .parse::<u32>()
            .ok()
            .zip(second.parse::<u32>().ok())
            .filter(|_| is_short)
    };
    let joined = |text: &String| {
        text.split_at_checked(text.len().checked_sub(2)?)
            .and_then(|it| pair(it.0, it.1))
    };
    let dotted = |text: &String| text.split_once('.').and_then(|it| pair(it.0, it.1));
    let joined: Vec<_> = texts
        .iter()
        .map(joined)
        .collect::<Option<_>>()
        .unwrap_or_default();
    let dotted: Vec<_> = texts
        .iter()
        .map(dotted)
        .collect::<Option<_>>()
        .unwrap_or_default();
    // People plan to five minutes, in the daytime. Ordinary decimals end in quarters or tenths.
    let are_times = |pairs: &[(u32, u32)]| {
        !pairs.is_empty()
            && pairs
                .iter()
                .all(|&(hour, minute)| (5..=24).contains(&hour) && minute < 60 && minute % 5 == 0)
    };
    let is_date = |day: u32, month: u32| (1..=31).contains(&day) && (1..=12).contains(&month);
    let is_unusual = dotted.iter().any(|it| it.1 % 25 != 0 && it.1 % 10 != 0);
    let is_padded = texts
        .iter()
        .any(|text| text.len() == 4 && text.starts_with('0'));
    let (description, is_readable) = match () {
        _ if are_in(&SERIALS) => ("a spreadsheet's serial number for a calendar date", true),
        _ if are_in(&COMPACT_DATES) => ("a calendar date", true),
        _ if TIMESTAMPS.iter().any(are_in) => ("a Unix timestamp for a calendar date", false),
        _ if !joined.is_empty() && is_padded || are_times(&joined) && !can_be_late => {
            ("a time of day", false)
        }
        _ if is_unusual && dotted.iter().all(|it| is_date(it.0, it.1)) => {
            ("a calendar date, as day.month", false)
        }
        _ if are_times(&dotted) && dotted.iter().any(|it| [15, 30, 45].contains(&it.1)) => {
            ("a time of day", false)
        }
        _ if is_unusual && dotted.iter().all(|it| is_date(it.1, it.0)) => {
            ("a calendar date, as month.day", false)
        }
        _ => return None,
    };
    Some(Disguise {
        description,
        is_readable,
    })
}

/// Warns if all the `due_dates`, which are by row, are past, or if one is long past.
pub fn warn_of_past_dates(
    table: &SheetTable<'_>,
    due_dates: &[Option<Moment>],
    start: WallTime,
    findings: &mut Findings,
) {
    let rows = table.rows.iter().zip(due_dates);
    let dates: Vec<_> = rows
        .filter_map(|(&row, &date)| Some((row, date?)))
        .collect();
    let earliest = dates.iter().min_by_key(|(_, date)| date.end());
    let Some((column, &(row, earliest))) = table.column(Role::D).zip(earliest) else {
        return;
    };
    if dates.iter().all(|(_, date)| date.end() <= start) {
        findings.warn(format!(
            "every date in {} is past at the start, which is {start}; give another with --start",
            column.quoted()
        ));
    } else if start.since(earliest.end()) > LONG_OVERDUE {
        findings.warn(format!(
            "{}: {earliest} is long past, and the job counts as overdue; correct its year if that is wrong",
            table.place(row, column)
        ));
    }
}
