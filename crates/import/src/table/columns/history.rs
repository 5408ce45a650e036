//! Which columns of a history hold the estimate, the actual time, the group and the status.

use anyhow::{Context, Result, bail, ensure};

use super::header::Column;
use crate::cells::vocabulary::{Fit, NOT_TIMES_TAKEN};
use crate::findings::{Findings, listed};
use crate::grid::Cell;
use crate::role::Role;
use crate::table::sheet::SheetTable;

/// So many of a column's cells show whether it holds times.
const SAMPLED_CELLS: usize = 200;

pub fn assign(table: &mut SheetTable<'_>, findings: &mut Findings) -> Result<()> {
    ensure!(
        !table.config.is_off(Role::Actual),
        "every record needs an actual time, so --column actual cannot be none"
    );
    for role in [Role::P, Role::Actual, Role::Group, Role::Status] {
        assign_named(table, role)?;
    }

    assign_time(table, Role::Actual, |column| {
        column.title.names_actual() && !column.title.names_estimate()
    })?;
    assign_time(table, Role::P, |column| {
        column.title.names_estimate() && !column.title.names_actual()
    })?;
    assign_plain_times(table, findings)?;

    for role in [Role::Group, Role::Status] {
        let fitting = free_columns(table).filter(|column| column.fit(role) > Some(Fit::Vague));
        // Of equals, the first.
        let best = fitting.rev().max_by_key(|column| column.fit(role)).cloned();
        if !table.config.columns.contains_key(&role) {
            table.roles.extend(best.map(|column| (role, column)));
        }
    }

    ensure!(
        table.column(Role::P).is_some() || table.column(Role::Group).is_some(),
        "{} has no estimate among {}; name it with --column estimate=HEADER, or name a column of \
         groups, whose medians then serve, with --column group=HEADER",
        table.grid.name_of(table.header_row()),
        table.header.titles()
    );
    Ok(())
}

/// The role's key in a history's `--column`.
pub fn key(role: Role) -> String {
    if role == Role::P {
        "estimate".into()
    } else {
        role.key()
    }
}

fn flag(table: &SheetTable<'_>, role: Role, column: &Column) -> String {
    format!("--column {}={}", key(role), table.header.handle(column))
}

fn assign_named(table: &mut SheetTable<'_>, role: Role) -> Result<()> {
    let Some(wanted) = table.config.column(role) else {
        return Ok(());
    };
    let column = table.header.named(wanted).with_context(|| {
        format!(
            "{} has no column {wanted:?}; give --column {}= one of {}",
            table.grid.name_of(table.header_row()),
            key(role),
            table.header.titles()
        )
    })?;

    ensure!(
        free_columns(table).any(|free| free.index == column.index),
        "column {wanted:?} is given two roles; choose one"
    );
    table.roles.insert(role, column.clone());
    Ok(())
}

fn free_columns<'a>(table: &'a SheetTable<'_>) -> impl DoubleEndedIterator<Item = &'a Column> {
    let is_taken = |column: &Column| {
        table
            .roles
            .values()
            .any(|taken| taken.index == column.index)
    };
    table
        .header
        .columns
        .iter()
        .filter(move |column| !is_taken(column))
}

/// The free columns that fit, and whose cells are mostly lengths of time.
fn times(table: &SheetTable<'_>, fits: impl Fn(&Column) -> bool) -> Vec<Column> {
    let holds_times = |column: &&Column| {
        let cells: Vec<&Cell> = table.cells(column).take(SAMPLED_CELLS).collect();
        2 * cells.iter().filter(|cell| cell.is_amount()).count() >= cells.len()
    };
    let fitting = free_columns(table)
        .filter(|column| fits(column) && !column.title.mentions(NOT_TIMES_TAKEN));
    fitting.filter(holds_times).cloned().collect()
}

fn assign_time(table: &mut SheetTable<'_>, role: Role, fits: fn(&Column) -> bool) -> Result<()> {
    if table.config.columns.contains_key(&role) {
        return Ok(());
    }

    match &times(table, fits)[..] {
        [] => {}
        [only] => _ = table.roles.insert(role, only.clone()),
        [one, other, ..] => bail!(
            "{}: {} and {} could both be the {}; choose with {} or {}",
            table.grid.name_of(table.header_row()),
            one.quoted(),
            other.quoted(),
            if role == Role::P {
                "estimate".into()
            } else {
                role.meaning()
            },
            flag(table, role, one),
            flag(table, role, other)
        ),
    }
    Ok(())
}

/// A header such as "hours" is whichever of the two times has no column yet.
fn assign_plain_times(table: &mut SheetTable<'_>, findings: &mut Findings) -> Result<()> {
    let is_open = |role| table.column(role).is_none() && !table.config.is_off(role);
    let Some(role) = [Role::Actual, Role::P]
        .into_iter()
        .find(|&role| is_open(role))
    else {
        return Ok(());
    };

    let plain = times(table, |column| {
        column.fit(Role::P).is_some() && !column.title.names_estimate()
    });
    match &plain[..] {
        [] if role == Role::P => {}
        [only] => {
            // Beside an estimate, a plain duration may be a second plan.
            if role == Role::Actual && table.column(Role::P).is_some() {
                findings.doubt(
                    "columns",
                    format!(
                        "the actual time is taken from {}, which is a guess; confirm it with {}",
                        only.quoted(),
                        flag(table, role, only)
                    ),
                );
            }
            table.roles.insert(role, only.clone());
        }
        [] => bail!(
            "{} has no actual time among {}; rename a column, or name it with --column actual=HEADER",
            table.grid.name_of(table.header_row()),
            table.header.titles()
        ),
        several => bail!(
            "{}: the headers {} do not say which is the estimate and which the actual time; give \
             --column estimate=HEADER and --column actual=HEADER",
            table.grid.name_of(table.header_row()),
            listed(several.iter().map(Column::quoted))
        ),
    }
    Ok(())
}
