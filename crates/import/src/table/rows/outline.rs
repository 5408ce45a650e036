//! Rows of a project's outline that are no work of their own: summaries and milestones.

use engine::model::Decimal;

use crate::cells::units::{Span, Unit};
use crate::cells::vocabulary::{MILESTONES, OUTLINE_LEVELS, SUMMARY_FLAGS, YES, has};
use crate::findings::{Findings, listed};
use crate::grid::{Cell, Row};
use crate::options::Assumption;
use crate::role::Role;
use crate::table::columns::header::Column;
use crate::table::sheet::SheetTable;

/// Whether the row adds up the next: by its flag, by their levels, or by codes such as 2 and 2.1.
fn is_summary(column: &Column, cell: &Cell, next: Option<&Cell>, holds_codes: bool) -> bool {
    let text = cell.shown();
    let is_level = has(OUTLINE_LEVELS, &column.title.spelling()) || !holds_codes;
    if has(SUMMARY_FLAGS, &column.title.spelling()) || !text.contains(char::is_numeric) {
        return cell.says(YES);
    }

    let next = next.map(Cell::shown).unwrap_or_default();
    if is_level {
        let depths = text.parse::<u32>().ok().zip(next.parse::<u32>().ok());
        return depths.is_some_and(|(own, next)| next > own);
    }
    next.starts_with(&format!(
        "{}.",
        text.trim_end_matches(".0").trim_end_matches('.')
    ))
}

pub fn drop_summaries(table: &mut SheetTable<'_>, findings: &mut Findings) {
    let Some(column) = table.column(Role::Outline) else {
        return;
    };
    // A flat list numbers its rows 1, 2, 3 under "WBS", and those are no levels.
    let holds_codes = column.fit(Role::Outline).is_some()
        || table.cells(column).any(|cell| cell.shown().contains('.'));

    let mut jobs = Vec::new();
    let mut summaries = Vec::new();
    for (index, &row) in table.rows.iter().enumerate() {
        let next = table
            .rows
            .get(index + 1)
            .and_then(|next| next.get(column.index));
        match row.get(column.index) {
            Some(cell) if is_summary(column, cell, next, holds_codes) => summaries.push(row),
            _ => jobs.push(row),
        }
    }
    if summaries.is_empty() {
        return;
    }

    let names = listed(summaries.iter().map(|row| table.label(row)));
    findings.note(format!(
        "left out {names}, which by {} only adds up the rows under it; --column outline=none keeps it",
        column.quoted()
    ));
    let has_due_date = |row: &&Row| {
        let cell = table.column(Role::D).and_then(|due| row.get(due.index));
        cell.is_some_and(|cell| !cell.says_nothing())
    };
    if summaries.iter().any(has_due_date) && !jobs.iter().all(has_due_date) {
        findings.assume(
            Assumption::SummaryDates,
            format!("the due date of {names} is not passed on to the rows under it"),
        );
    }
    table.rows = jobs;
}

/// A duration of 0 is otherwise a slip, and is refused.
pub fn drop_milestones(table: &mut SheetTable<'_>, findings: &mut Findings) {
    let mut columns = table.header.columns.iter();
    let flags = columns.find(|column| has(MILESTONES, &column.title.spelling()));

    let is_milestone = |row: &&Row| {
        let flag = flags.and_then(|column| row.get(column.index));
        let is_marked = flag.is_some_and(|cell| cell.says(YES))
            || row.cells().any(|cell| cell.says(MILESTONES));
        let Some(duration) = table.text(row, Role::P) else {
            return is_marked;
        };

        // Project planners write a milestone as "0 days".
        let span = Span::parse(&duration, table.mark, None);
        let is_projects = table.column(Role::Outline).is_some()
            || span.is_some_and(|span| span.leading_unit() >= Unit::Days);
        table.duration(row) == Some(Decimal::ZERO) && (is_marked || is_projects)
    };
    let takes_no_time = |row: &&Row| table.duration(row).is_none_or(|it| it == Decimal::ZERO);
    let (milestones, jobs): (Vec<&Row>, Vec<&Row>) = table
        .rows
        .iter()
        .partition(|row| takes_no_time(row) && is_milestone(row));

    if !milestones.is_empty() {
        findings.note(format!(
            "left out the milestone {}, which is no work; its date is not checked",
            listed(milestones.iter().map(|row| table.label(row)))
        ));
    }
    table.rows = jobs;
}
