//! Sheets with a row for each job and a column of durations for each machine, rewritten with a row for each step.

use anyhow::{Context, Result, ensure};

use super::header::Column;
use crate::host::count;
use crate::import::cells::vocabulary::{CLOSED, has};
use crate::import::cells::words::words;
use crate::import::findings::{Findings, listed};
use crate::import::grid::{Cell, Grid, Row};
use crate::import::options::ImportOptions;
use crate::import::role::Role;
use crate::import::table::rows::totals;
use crate::import::table::sheet::SheetTable;
use crate::model::Decimal;

/// The titles of the columns that are made here end with this, and their units.
const MADE: &str = " of --steps";

/// A column of durations, and the step and the machines that it is for.
struct StepColumn<'a> {
    column: &'a Column,
    step: i64,
    machines: &'a str,
}

pub(crate) fn is_made(column: &Column) -> bool {
    column.title.text.contains(MADE)
}

/// The new grid, and the options that read it.
pub(crate) fn as_rows(
    mut table: SheetTable<'_>,
    findings: &mut Findings,
) -> Result<(Grid, ImportOptions)> {
    drop_totals(&mut table, findings)?;
    let table = &table;
    let columns = step_columns(table)?;
    let units: Vec<_> = columns.iter().map(|it| it.column.title.unit).collect();
    let has_one_unit = units.windows(2).all(|pair| pair[0] == pair[1]);

    let last_cells = table
        .grid
        .rows
        .iter()
        .filter_map(|row| row.entries().next_back());
    let first_made = last_cells.map(|(index, _)| index + 1).max().unwrap_or(0);
    let rewritten = |row: &Row, made: [Cell; 3]| {
        let mut row = row.clone();
        row.width = 0;
        for (index, cell) in (first_made..).zip(made) {
            row.set(index, Some(cell));
        }
        columns.iter().for_each(|it| row.set(it.column.index, None));
        row
    };

    let mut options = table.options.clone();
    options.plan.steps.clear();
    let roles = [Role::P, Role::Step, Role::Machine];
    let titles = roles.map(
        |role| match units[0].filter(|_| has_one_unit && role == Role::P) {
            Some(unit) => format!("{}{MADE} ({unit})", role.meaning()),
            None => format!("{}{MADE}", role.meaning()),
        },
    );
    for (role, title) in roles.into_iter().zip(&titles) {
        let stated = options.columns.insert(role, title.clone());
        ensure!(
            stated.is_none(),
            "--steps gives the {}; leave out --column {}",
            role.meaning(),
            role.key()
        );
    }

    // A row of units has become part of the titles.
    let mut header = table.header_row().clone();
    for column in &table.header.columns {
        header.set(column.index, Cell::text(&column.title.text));
    }
    let mut rows = vec![rewritten(&header, titles.map(Cell::Text))];
    let mut without_steps = Vec::new();
    for &row in &table.rows {
        let before = rows.len();
        for it in &columns {
            if let Some(time) = duration(table, row, it.column, !has_one_unit)? {
                rows.push(rewritten(
                    row,
                    [
                        time,
                        Cell::Number(it.step.into()),
                        Cell::Text(it.machines.into()),
                    ],
                ));
            }
        }
        without_steps.extend((rows.len() == before).then_some(row.number));
    }

    findings.assumed(format!(
        "each job goes through {}, and skips a step whose cell is blank, 0 or done",
        listed(columns.iter().map(|it| it.column.quoted()))
    ));
    if !without_steps.is_empty() {
        let rows = count(without_steps.len(), table.grid.row_noun());
        findings.skipped(format!(
            "left out {rows} with no step to do: {}",
            listed(without_steps)
        ));
    }
    Ok((table.grid.with_rows(rows.into_iter().map(Ok))?, options))
}

/// A totals row is known by its first step, and would be no sum once it had become several rows.
fn drop_totals(table: &mut SheetTable<'_>, findings: &mut Findings) -> Result<()> {
    let first = step_columns(table)?.first().map(|it| it.column.clone());
    let due = table
        .header
        .columns
        .iter()
        .find(|it| it.fit(Role::D).is_some())
        .cloned();
    table.roles.extend(first.map(|column| (Role::P, column)));
    table.roles.extend(due.map(|column| (Role::D, column)));
    totals::drop_totals(table, findings)?;
    table.roles.clear();
    Ok(())
}

/// A step such as "Saw 1 or Saw 2" has one column for both machines, or one for each.
fn step_columns<'a>(table: &'a SheetTable<'_>) -> Result<Vec<StepColumn<'a>>> {
    let mut columns: Vec<StepColumn<'a>> = Vec::new();
    for (wanted, step) in table.options.plan.steps.iter().zip(1..) {
        let found = table.header.of_step(wanted).with_context(|| {
            format!(
                "{} has no column {wanted:?}; give --steps some of {}",
                table.grid.name_of(table.header_row()),
                table.header.titles()
            )
        })?;

        for column in found {
            ensure!(
                columns.iter().all(|it| it.column.index != column.index),
                "--steps names {} twice; give each step a column of its own",
                column.quoted()
            );
            columns.push(StepColumn {
                column,
                step,
                machines: column.title.without_unit(),
            });
        }
    }
    Ok(columns)
}

/// `None` for a step that the job skips.
fn duration(
    table: &SheetTable<'_>,
    row: &Row,
    column: &Column,
    adds_unit: bool,
) -> Result<Option<Cell>> {
    let is_skipped =
        |cell: &Cell| cell.says_nothing() || has(CLOSED, &words(&cell.shown()).concat());
    if row.get(column.index).is_none_or(is_skipped) {
        return Ok(None);
    }

    table.value(row, Role::P, column, |cell| {
        ensure!(
            cell.is_amount() && !cell.shown().starts_with('-'),
            "this is not a duration; correct it, or leave it blank if the job skips the step"
        );
        let is_zero = table.length(column, cell) == Some(Decimal::ZERO);
        Ok(match column.title.unit {
            _ if is_zero => None,
            Some(unit) if adds_unit && cell.is_number() => {
                Some(Cell::Text(format!("{} {unit}", cell.shown())))
            }
            _ => Some(cell.clone()),
        })
    })
}
