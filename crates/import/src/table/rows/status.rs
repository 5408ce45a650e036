//! Dropping the jobs that are finished or cancelled.

use std::collections::BTreeSet;

use anyhow::{Context, Result, ensure};

use crate::cells::vocabulary::{ABANDONED, CLOSED, CLOSED_FLAGS, Fit, NO, OPEN, TICKS, YES, has};
use crate::cells::words::words;
use crate::findings::{Findings, listed, quoted};
use crate::grid::{Cell, Row};
use crate::role::Role;
use crate::table::columns::header::Column;
use crate::table::sheet::{SheetTable, check_not_broken};

/// An export has a status, a resolution and a few flags. More are something else.
const MOST_COLUMNS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
enum JobState {
    Open,
    Closed,
    Unknown,
}

/// A column that the user has `filtered` on is left to that filter.
pub fn drop_closed(
    table: &mut SheetTable<'_>,
    filtered: &[usize],
    findings: &mut Findings,
) -> Result<()> {
    for column in columns(table) {
        if !filtered.contains(&column.index) {
            drop_by(table, &column, findings)?;
        }
    }
    Ok(())
}

fn columns(table: &SheetTable<'_>) -> Vec<Column> {
    if table.options.columns.contains_key(&Role::Status) {
        return table.column(Role::Status).into_iter().cloned().collect();
    }

    let has_other_role = |column: &Column| {
        table
            .roles
            .iter()
            .any(|(&role, taken)| role != Role::Status && taken.index == column.index)
    };
    let fitting = table
        .header
        .columns
        .iter()
        .filter(|column| column.fit(Role::Status).is_some());
    fitting
        .filter(|column| !has_other_role(column))
        .take(MOST_COLUMNS)
        .cloned()
        .collect()
}

fn drop_by(table: &mut SheetTable<'_>, column: &Column, findings: &mut Findings) -> Result<()> {
    let is_named = table.options.column(Role::Status).is_some();
    let is_flag = has(CLOSED_FLAGS, &column.title.spelling());
    // "Payment status" may say "complete" of a job that is not.
    let is_guess = !is_named && column.fit(Role::Status) == Some(Fit::Vague);

    let mut kept = Vec::new();
    let mut closed = BTreeSet::new();
    let mut unknown = BTreeSet::new();
    let mut has_known = false;
    for &row in &table.rows {
        let Some(cell) = row.get(column.index) else {
            kept.push(row);
            continue;
        };
        check_not_broken(cell).with_context(|| table.place(row, column))?;

        let state = state(cell, is_flag);
        has_known |= state != JobState::Unknown;
        match state {
            JobState::Closed => _ = closed.insert(quoted(&cell.shown())),
            JobState::Unknown => _ = unknown.insert(quoted(&cell.shown())),
            JobState::Open => {}
        }
        if state != JobState::Closed || is_guess {
            kept.push(row);
        }
    }

    let title = column.quoted();
    let flag = table.flag(Role::Status, column);
    if is_guess && !closed.is_empty() {
        findings.doubted(format!(
            "jobs whose {title} is {} are kept; give {flag} to leave them out, or --column status=none",
            listed(closed)
        ));
        return Ok(());
    }

    ensure!(
        !kept.is_empty(),
        "by {title}, every job is finished or cancelled; give --column status=none to keep them"
    );
    if !closed.is_empty() {
        findings.skipped(format!(
            "left out {} whose {title} is {}; --column status=none keeps them",
            table.counted(table.rows.len() - kept.len()),
            listed(closed)
        ));
    }
    // A column such as "State" or "List" with no known value is about something else.
    let is_status = has_known || column.fit(Role::Status) >= Some(Fit::Likely);
    if is_status && !is_named && !is_guess && !unknown.is_empty() {
        findings.doubted(format!(
            "jobs whose {title} is {} count as open; confirm it with {flag}, or choose rows with --where",
            listed(unknown)
        ));
    }
    table.rows = kept;
    Ok(())
}

fn state(cell: &Cell, is_flag: bool) -> JobState {
    let text = cell.shown();
    let words = words(&text);
    let phrase = words.concat();

    if is_flag {
        let is_yes = has(YES, &phrase) || text.contains(TICKS) || text == "100%" || cell.is_date();
        if is_yes && text != "1%" {
            return JobState::Closed;
        }
        if has(NO, &phrase) || text.ends_with('%') {
            return JobState::Open;
        }
    }

    if says(CLOSED, &words) {
        JobState::Closed
    } else if says(OPEN, &words) || phrase.is_empty() {
        JobState::Open
    } else {
        JobState::Unknown
    }
}

/// Whether a history's cell says that the work is still going on, or was given up.
pub fn is_unfinished(column: &Column, cell: &Cell) -> bool {
    is_abandoned(cell) || state(cell, has(CLOSED_FLAGS, &column.title.spelling())) == JobState::Open
}

fn is_abandoned(cell: &Cell) -> bool {
    says(ABANDONED, &words(&cell.shown()))
}

/// Whether a status is one of the list, or starts with one.
fn says(list: &str, words: &[String]) -> bool {
    has(list, &words.concat()) || words.first().is_some_and(|first| has(list, first))
}

/// Those of the closed rows whose work was done, and not given up.
pub(super) fn finished<'a>(table: &SheetTable<'_>, mut closed: Vec<&'a Row>) -> Vec<&'a Row> {
    for column in columns(table) {
        let is_flag = has(ABANDONED, &column.title.spelling());
        let says_so =
            |cell: &Cell| is_abandoned(cell) || (is_flag && state(cell, true) == JobState::Closed);
        closed.retain(|row| !row.get(column.index).is_some_and(says_so));
    }
    closed
}
