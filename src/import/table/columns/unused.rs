//! Columns that would change the problem, and are not being used.

use anyhow::{Result, bail};

use super::header::Column;
use crate::import::cells::units::{DayLength, Span};
use crate::import::findings::Findings;
use crate::import::grid::Cell;
use crate::import::role::Role;
use crate::import::table::sheet::SheetTable;
use crate::model::Decimal;

pub(crate) fn check(table: &SheetTable<'_>, findings: &mut Findings) -> Result<()> {
    check_rate(table, findings)?;

    for role in [Role::Setup, Role::Quantity, Role::Predecessor] {
        let Some(column) = table
            .column(role)
            .filter(|column| matters(table, role, column))
        else {
            continue;
        };
        let flag = table.flag(role, column);
        let consequence = match role {
            Role::Setup | Role::Quantity if table.named_column(role).is_some() => continue,
            Role::Setup => format!("is not counted; give {flag} to add it to each duration, or"),
            Role::Quantity => {
                format!("is not used; give {flag} if each duration is for one piece, or")
            }
            _ => "is not used, so the jobs can run in any order; to accept that, give".into(),
        };

        findings.doubted(format!(
            "the {} in {} {consequence} --column {}=none",
            role.meaning(),
            column.quoted(),
            role.key()
        ));
    }
    Ok(())
}

/// Whether some cell has a value that would change the answer.
pub(crate) fn matters(table: &SheetTable<'_>, role: Role, column: &Column) -> bool {
    let neutral = Decimal::from(i64::from(role == Role::Quantity));
    let is_neutral = |cell: &Cell| {
        let text = cell.shown();
        let span = Span::parse(&text, table.mark, None)
            .map(|span| span.milliseconds(DayLength::default()));
        cell.says_nothing() || table.number(cell).ok().or(span) == Some(neutral)
    };
    !table.cells(column).all(is_neutral)
}

fn check_rate(table: &SheetTable<'_>, findings: &mut Findings) -> Result<()> {
    let Some(duration) = table
        .column(Role::P)
        .filter(|column| column.title.is_rate())
    else {
        return Ok(());
    };
    if table.options.columns.contains_key(&Role::Quantity) {
        return Ok(());
    }

    let title = duration.quoted();
    match table.column(Role::Quantity) {
        Some(quantity) if matters(table, Role::Quantity, quantity) => bail!(
            "{title} is a rate: the time of one unit, and not of the job; give {} to multiply it by \
             the quantity, or --column quantity=none",
            table.flag(Role::Quantity, quantity)
        ),
        Some(_) => {}
        None => findings.doubted(format!(
            "{title} may be the time of one unit, and is taken for the whole job's; give --column \
             quantity=HEADER to multiply it, or --column quantity=none"
        )),
    }
    Ok(())
}
