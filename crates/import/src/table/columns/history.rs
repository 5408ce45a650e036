//! Which columns of a history hold the estimate, the actual time, the group and the status.

use anyhow::{Result, bail, ensure};

use super::header::Column;
use crate::cells::vocabulary::{Fit, NOT_TIMES_TAKEN};
use crate::findings::{Findings, listed};
use crate::role::Role;
use crate::table::sheet::{SAMPLED_CELLS, SheetTable};

pub fn assign(table: &mut SheetTable<'_>, findings: &mut Findings) -> Result<()> {
    ensure!(
        !table.config.is_off(Role::Actual),
        "every record needs an actual time, so --column actual cannot be none"
    );
    for role in [Role::P, Role::Actual, Role::Group, Role::Status] {
        table.assign_named(role)?;
    }

    assign_time(table, Role::Actual, |column| {
        column.title.names_actual() && !column.title.names_estimate()
    })?;
    assign_time(table, Role::P, |column| {
        column.title.names_estimate() && !column.title.names_actual()
    })?;
    assign_plain_times(table, findings)?;

    for role in [Role::Group, Role::Status] {
        let fitting = table
            .free_columns()
            .filter(|column| column.fit(role) > Some(Fit::Vague));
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

/// The free columns that fit, and whose cells are mostly lengths of time.
fn times(table: &SheetTable<'_>, fits: impl Fn(&Column) -> bool) -> Vec<Column> {
    let holds_times = |column: &&Column| {
        let cells = table.cells(column).take(SAMPLED_CELLS);
        2 * cells.clone().filter(|cell| cell.is_amount()).count() >= cells.count()
    };
    let fitting = table
        .free_columns()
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
            table.flag(role, one),
            table.flag(role, other)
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
                        table.flag(role, only)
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
