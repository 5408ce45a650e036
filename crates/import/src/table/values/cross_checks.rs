//! Faults that only show across the rows.

use anyhow::Result;
use engine::model::Decimal;

use super::numeric_dates;
use super::times::Times;
use crate::calendar::{DAY, Moment, WallTime};
use crate::details::Due;
use crate::findings::Findings;
use crate::jobs::Jobs;
use crate::plausibility::{Oddity, oddity};
use crate::role::Role;
use crate::table::columns::header::Column;
use crate::table::sheet::SheetTable;

/// An open job that is so long overdue more likely has the wrong year.
const LONG_OVERDUE: i64 = 300 * DAY;

pub fn check(
    table: &SheetTable<'_>,
    times: &Times,
    jobs: &Jobs,
    findings: &mut Findings,
) -> Result<()> {
    doubt_releases(table, jobs, findings);
    match jobs
        .details
        .timeline
        .as_ref()
        .zip(table.dated_column(Role::D))
    {
        Some((timeline, due)) => doubt_dates(table, due, jobs, timeline.calendar.start(), findings),
        None => check_counts(table, times, jobs, findings)?,
    }
    Ok(())
}

fn check_counts(
    table: &SheetTable<'_>,
    times: &Times,
    jobs: &Jobs,
    findings: &mut Findings,
) -> Result<()> {
    let Some((duration, due)) = table.column(Role::P).zip(table.column(Role::D)) else {
        return Ok(());
    };
    let doubts = findings.0.len();
    let has_due_unit = !times.is_due_bare || table.options.unit.is_some();
    if times.is_due_bare && (!has_due_unit || table.options.states_calendar()) {
        numeric_dates::check(table, due, &jobs.jobs, findings)?;
    }

    let is_confirmed = [Role::P, Role::D]
        .iter()
        .all(|&role| table.options.column(role).is_some());
    let odd = oddity(&jobs.jobs).filter(|odd| match odd {
        Oddity::AllLate => true,
        Oddity::DueTooSoon => jobs.machines.len() <= 1,
        Oddity::DueTooLate => !has_due_unit && jobs.releases.is_empty(),
    });
    if let Some(odd) = odd
        && !is_confirmed
        && findings.0.len() == doubts
    {
        findings.doubted(format!(
            "{odd}, so {} or {} is probably the wrong column or in another unit; put the units in \
             the headers, as in \"due (h)\", or confirm both with {} {}",
            duration.quoted(),
            due.quoted(),
            table.flag(Role::P, duration),
            table.flag(Role::D, due)
        ));
    }
    Ok(())
}

fn doubt_dates(
    table: &SheetTable<'_>,
    column: &Column,
    jobs: &Jobs,
    start: WallTime,
    findings: &mut Findings,
) {
    let rows = table.rows.iter().zip(&jobs.details.dues);
    let dates: Vec<(_, Moment)> = rows
        .filter_map(|(&row, due)| match due {
            Due::On(date) => Some((row, *date)),
            _ => None,
        })
        .collect();
    let Some(&(row, earliest)) = dates.iter().min_by_key(|(_, date)| date.end()) else {
        return;
    };

    if dates.iter().all(|(_, date)| date.end() <= start) {
        findings.doubted(format!(
            "every date in {} is past at the start, which is {start}; give another with --start",
            column.quoted()
        ));
    } else if start.since(earliest.end()) > LONG_OVERDUE {
        findings.doubted(format!(
            "{}: {earliest} is long past, and the job counts as overdue; correct its year if that \
             is wrong",
            table.place(row, column)
        ));
    }
}

fn doubt_releases(table: &SheetTable<'_>, jobs: &Jobs, findings: &mut Findings) {
    let Some(column) = table.column(Role::Release) else {
        return;
    };
    let pairs = jobs.releases.iter().zip(&jobs.jobs);
    let mut held = pairs
        .filter(|(release, _)| **release > Decimal::ZERO)
        .peekable();

    if table.named_column(Role::Release).is_none()
        && held.peek().is_some()
        && held.all(|(release, job)| *release >= job.d)
    {
        findings.doubted(format!(
            "no job that {} holds back is released before it is due, so that may be the wrong \
             column or in another unit; confirm it with {}, or give --column release=none",
            column.quoted(),
            table.flag(Role::Release, column)
        ));
    }
}
