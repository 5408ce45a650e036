//! The steps from a grid to the records of a history, in order.

use anyhow::{Context, Result, ensure};
use engine::text::count;

use super::columns::header::Header;
use super::columns::history;
use super::rows::{appearance, filters, status};
use super::sheet::SheetTable;
use super::values::times;
use crate::cells::vocabulary::TOTALS;
use crate::config::Config;
use crate::findings::Findings;
use crate::grid::{Grid, Row};
use crate::log::{Log, LogEntry};
use crate::options::JobState;
use crate::role::Role;

pub fn read_log(grid: &Grid, config: &Config, findings: &mut Findings) -> Result<Log> {
    let header = Header::find(grid, config)
        .context("there are no filled cells; it needs a header row such as estimate,actual")?;
    let mut table = SheetTable::new(grid, header, config);

    history::assign(&mut table, findings)?;
    table.find_mark();
    table.check_shape()?;
    appearance::check_hidden(&table, findings);
    appearance::settle_merged(&mut table, Role::Actual, findings)?;
    ensure!(!table.rows.is_empty(), no_records(&table, findings));
    let filtered = filters::apply(&mut table, findings)?;
    drop_incomplete(&mut table, &filtered, findings);

    let times = times::read(&table, false, findings)?;
    let mut entries = Vec::new();
    let mut with_no_time = 0;
    let mut with_no_estimate = 0;
    for (index, row) in table.rows.iter().enumerate() {
        let time = |role: Role| times.not_negative(&table, role, index);
        let estimate = table.has(Role::P).then_some(time(Role::P)?.to_f64());
        match time(Role::Actual)?.to_f64() {
            0.0 => with_no_time += 1,
            _ if estimate == Some(0.0) => with_no_estimate += 1,
            actual => entries.push(LogEntry {
                estimate,
                actual,
                group: table.text(row, Role::Group),
            }),
        }
    }
    note_skipped(with_no_time, "an actual time of 0", findings);
    note_skipped(with_no_estimate, "an estimate of 0", findings);

    ensure!(!entries.is_empty(), no_records(&table, findings));
    findings.used(description(&table, entries.len()));
    let log = Log {
        entries,
        unit: times.unit,
    };
    log.check(findings)?;
    Ok(log)
}

fn no_records(table: &SheetTable<'_>, findings: &Findings) -> String {
    let skipped = findings
        .remarks
        .iter()
        .map(|finding| format!(" ({})", finding.text));
    format!(
        "there are no finished records below the header in {}{}; each needs an estimate and an actual time",
        table.grid.name_of(table.header_row()),
        skipped.collect::<String>()
    )
}

/// A column that the user has `filtered` on is left to that filter.
fn drop_incomplete(table: &mut SheetTable<'_>, filtered: &[usize], findings: &mut Findings) {
    let mut leave_out = |table: &mut SheetTable<'_>,
                         reason: &str,
                         is_out: &dyn Fn(&SheetTable<'_>, &Row) -> bool| {
        note_skipped(table.drop_rows(is_out).len(), reason, findings);
    };

    // "Total hip replacement" is a record, so only the bare word counts.
    leave_out(table, "totals", &|_, row| {
        let label = row.first();
        label.shown().starts_with(char::is_alphabetic) && label.says(TOTALS)
    });
    leave_out(table, "no actual time yet", &|table, row| {
        is_blank(table, row, Role::Actual)
    });
    if table.column(Role::P).is_some() {
        leave_out(table, "no estimate", &|table, row| {
            is_blank(table, row, Role::P)
        });
    } else {
        leave_out(table, "no group", &|table, row| {
            table.text(row, Role::Group).is_none()
        });
    }

    let status = table.column(Role::Status).cloned();
    if let Some(column) = status.filter(|column| !filtered.contains(&column.index)) {
        let reason = format!(
            "a {} of open or cancelled work; --column status=none keeps them",
            column.quoted()
        );
        leave_out(table, &reason, &|_, row| {
            row.get(column.index).is_some_and(|cell| {
                status::known_state(&column, cell).is_some_and(|it| it != JobState::Done)
            })
        });
    }
}

/// Whether the cell is empty, or holds only a dash or "n/a".
fn is_blank(table: &SheetTable<'_>, row: &Row, role: Role) -> bool {
    let cell = table.cell(row, role);
    cell.is_none_or(|cell| cell.says_nothing() || cell.says("null nan"))
}

fn note_skipped(rows: usize, reason: &str, findings: &mut Findings) {
    if rows > 0 {
        findings.note(format!("left out {} with {reason}", count(rows, "row")));
    }
}

fn description(table: &SheetTable<'_>, records: usize) -> String {
    let source = |role: Role| {
        Some(format!(
            "{} from {}",
            table.key(role),
            table.column(role)?.quoted()
        ))
    };
    let sources: Vec<String> = [Role::P, Role::Actual, Role::Group]
        .into_iter()
        .filter_map(source)
        .collect();
    let medians = match table.column(Role::P) {
        Some(_) => "",
        None => ". There are no estimates, so each group's median serves as one",
    };
    format!(
        "read {}, with {}{medians}",
        count(records, "record"),
        sources.join(", ")
    )
}
