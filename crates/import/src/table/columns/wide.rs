//! Sheets with a row for each job and a column of durations or rates for each step, rewritten with a row for each step.

use anyhow::{Context, Result, ensure};
use engine::model::Decimal;
use engine::text::count;

use super::header::{Column, MADE};
use crate::cells::vocabulary::{CLOSED, MACHINE_WORDS, TIME_WORDS, has};
use crate::cells::words::words;
use crate::findings::{Findings, listed};
use crate::grid::{Cell, Grid, Row};
use crate::role::Role;
use crate::table::rows::totals;
use crate::table::sheet::SheetTable;

/// A column of durations, and the step and the machines that it is for.
struct StepColumn<'a> {
    column: &'a Column,
    step: i64,
    machines: &'a str,
    /// Columns such as "Op 1 machine" and "Op 1 set-up", which are about this step alone.
    own_machines: Option<&'a Column>,
    own_setups: Option<&'a Column>,
}

impl StepColumn<'_> {
    /// All that it takes from the sheet.
    fn sources(&self) -> impl Iterator<Item = &Column> {
        [Some(self.column), self.own_machines, self.own_setups]
            .into_iter()
            .flatten()
    }

    /// The end of its title that gives the unit.
    fn unit_text(&self) -> &str {
        self.column.title.text[self.machines.len()..].trim()
    }
}

/// Returns the title of the column that is made of all the steps' own columns with this role.
fn made_title(role: Role, unit_text: &str) -> String {
    format!("{}{MADE} {unit_text}", role.meaning())
}

/// Returns the grid with a row for each step.
pub fn as_rows(mut table: SheetTable<'_>, findings: &mut Findings) -> Result<Grid> {
    table.mark = table
        .mark
        .or(table.proven_mark(table.header.columns.iter()));
    drop_totals(&mut table, findings)?;
    let table = &table;
    let columns = step_columns(table)?;
    let has_one_unit = columns
        .iter()
        .all(|it| it.column.title.unit == columns[0].column.title.unit);
    let made = made_columns(&columns, has_one_unit)?;

    let last_cells = table
        .grid
        .rows
        .iter()
        .filter_map(|row| row.entries().next_back());
    let first_made = last_cells.map(|(index, _)| index + 1).max().unwrap_or(0);
    let rewritten = |row: &Row, cells: Vec<Option<Cell>>| {
        let mut row = row.clone();
        row.width = 0;
        for (index, cell) in (first_made..).zip(cells) {
            row.set(index, cell);
        }
        for source in columns.iter().flat_map(StepColumn::sources) {
            row.set(source.index, None);
        }
        row
    };

    // A row of units has become part of the titles.
    let mut header = table.header_row().clone();
    for column in &table.header.columns {
        header.set(column.index, Cell::text(&column.title.text));
    }
    let titles = made.iter().map(|it| Cell::text(it));
    let mut rows = vec![rewritten(&header, titles.collect())];
    let mut without_steps = Vec::new();
    for &row in &table.rows {
        let before = rows.len();
        for it in &columns {
            if let Some(time) = duration(table, row, it.column, !has_one_unit)? {
                let machines = match it.own_machines {
                    Some(own) if !table.config.machines.is_empty() => row.get(own.index).cloned(),
                    Some(own) => {
                        Some(table.value(row, Role::Machine, own, |cell| Ok(cell.clone()))?)
                    }
                    None => Cell::text(it.machines),
                };
                let setup = it.own_setups.map(|own| duration(table, row, own, true));
                let step = Cell::Number(it.step.into());
                let cells = vec![
                    Some(time),
                    Some(step),
                    machines,
                    setup.transpose()?.flatten(),
                ];
                rows.push(rewritten(row, cells));
            }
        }
        without_steps.extend((rows.len() == before).then_some(row.number));
    }

    findings.note(format!(
        "each job goes through {}, and skips a step whose cell is blank, 0 or done",
        listed(columns.iter().map(|it| it.column.quoted()))
    ));
    let own = columns.iter().flat_map(|it| it.sources().skip(1));
    let own = listed(own.map(Column::quoted));
    if !own.is_empty() {
        findings.note(format!(
            "the steps' own machines and set-ups come from {own}"
        ));
    }
    if !without_steps.is_empty() {
        let rows = count(without_steps.len(), table.grid.row_noun());
        findings.note(format!(
            "left out {rows} with no step to do: {}",
            listed(without_steps)
        ));
    }
    table.grid.with_rows(rows.into_iter().map(Ok))
}

/// They are the times or the rates, the steps, the machines, and the set-ups if some step has its own.
fn made_columns(columns: &[StepColumn<'_>], has_one_unit: bool) -> Result<Vec<String>> {
    let first = &columns[0];
    let is_rate = |it: &StepColumn<'_>| it.column.title.per_time().is_some();
    let times = match columns
        .iter()
        .find(|it| is_rate(it) || it.column.title.is_for_lot())
    {
        Some(rate) => {
            let is_alike = |it: &StepColumn<'_>| words(it.unit_text()) == words(rate.unit_text());
            ensure!(
                !rate.unit_text().is_empty() && columns.iter().all(is_alike),
                "{} is a rate, so every column of --steps needs the same one at its end, as in \"Cut (pcs/h)\"",
                rate.column.quoted()
            );
            made_title(
                if is_rate(rate) { Role::Rate } else { Role::P },
                rate.unit_text(),
            )
        }
        None => match first.column.title.unit.filter(|_| has_one_unit) {
            Some(unit) => made_title(Role::P, &format!("({unit})")),
            None => made_title(Role::P, ""),
        },
    };

    let has_setups = columns.iter().any(|it| it.own_setups.is_some());
    let others = [Role::Step, Role::Machine]
        .into_iter()
        .chain(has_setups.then_some(Role::Setup));
    Ok([times]
        .into_iter()
        .chain(others.map(|role| made_title(role, "")))
        .collect())
}

/// The column of the role whose title has the step's name, as "Op 1 machine" has that of "Op 1 time".
fn own_column<'a>(table: &'a SheetTable<'_>, step: &Column, role: Role) -> Option<&'a Column> {
    let mut name = words(step.title.without_unit());
    name.retain(|word| !has(TIME_WORDS, word));

    let is_own = |column: &&Column| {
        let title = words(&column.title.text);
        let has_role = column.fit(role).is_some()
            || (role == Role::Machine && column.title.mentions(MACHINE_WORDS));
        let is_time = column.title.unit.is_some() || column.title.mentions(TIME_WORDS);
        has_role
            && (role == Role::Setup || !is_time)
            && title.windows(name.len()).any(|it| it == name)
    };
    let steps = table.config.steps.iter();
    let steps: Vec<&Column> = steps
        .filter_map(|it| table.header.of_step(it))
        .flatten()
        .collect();
    let is_step = |column: &Column| steps.iter().any(|step| step.index == column.index);
    let others = table
        .header
        .columns
        .iter()
        .filter(|it| !is_step(it) && !table.is_ignored(it));
    others
        .filter(|_| !name.is_empty() && !table.config.is_off(role))
        .find(is_own)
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
    for (wanted, step) in table.config.steps.iter().zip(1..) {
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
                own_machines: own_column(table, column, Role::Machine),
                own_setups: own_column(table, column, Role::Setup),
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
    let is_skipped = |cell: &Cell| cell.says_nothing() || cell.says(CLOSED);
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
