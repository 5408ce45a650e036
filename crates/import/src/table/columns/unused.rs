//! Columns that would change the problem, and are not being used.

use anyhow::{Result, bail};
use engine::model::Decimal;

use super::header::Column;
use super::wide;
use crate::cells::units::{DayLength, Span};
use crate::cells::vocabulary::{Fit, UNMODELLED, has};
use crate::cells::words::words;
use crate::findings::{Findings, listed};
use crate::grid::Cell;
use crate::role::Role;
use crate::table::sheet::{SetupUse, SheetTable};

pub fn check(table: &SheetTable<'_>, findings: &mut Findings) -> Result<()> {
    check_rate(table, findings)?;
    if table.is_plan() {
        doubt_unmodelled(table, findings);
        doubt_for_each_step(table, findings);
    }

    for role in [Role::Setup, Role::Quantity, Role::Predecessor] {
        let Some(column) = table
            .column(role)
            .filter(|column| matters(table, role, column))
        else {
            continue;
        };
        let flag = table.flag(role, column);
        let consequence = match role {
            Role::Setup if table.setup_use() != SetupUse::Unused => continue,
            Role::Quantity if table.used_quantity().is_some() => continue,
            Role::Setup if table.is_plan() && table.column(Role::Family).is_none() => format!(
                "is not counted; give {flag} to add it to each duration, --column family=HEADER \
                 to pay it on a change of family, or"
            ),
            Role::Setup => format!("is not counted; give {flag} to add it to each duration, or"),
            Role::Quantity => {
                format!("is not used; give {flag} if each duration is for one piece, or")
            }
            _ if table.is_plan() => "is not used: the plan ignores it, so the jobs can run in any \
                order; to accept that, give"
                .into(),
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

fn doubt_unmodelled(table: &SheetTable<'_>, findings: &mut Findings) {
    for (role, subject, headers) in UNMODELLED
        .into_iter()
        .filter(|it| !table.options.ignores(it.0))
    {
        let found = table
            .free_columns()
            .filter(|it| has(headers, &it.title.spelling()) && applies(table, role, it));
        for column in found
            .chain(table.column(role))
            .filter(|it| matters(table, role, it))
        {
            findings.doubted(format!(
                "{} may be about {subject}, and the plan ignores it; to accept that, give --column {}=none",
                column.quoted(),
                role.key()
            ));
        }
    }
}

/// A route matters only where nothing else gives the steps, and a yield only where a quantity gives the durations.
fn applies(table: &SheetTable<'_>, role: Role, column: &Column) -> bool {
    let lists_several = |cell: &Cell| words(&cell.shown()).len() > 1;
    let mut cells = table.cells(column);
    match role {
        Role::Route => table.column(Role::Step).is_none() && cells.any(lists_several),
        Role::Yield if table.used_quantity().is_none() => false,
        Role::Yield if column.title.names_units() => cells
            .next()
            .is_some_and(|first| cells.any(|it| it != first)),
        _ => true,
    }
}

/// No list of words knows every column that matters, so a plan names all that nothing has been said of.
pub fn note_others(table: &SheetTable<'_>, findings: &mut Findings) {
    // These serve without a role: more statuses, the times of day of dates, descriptions, "any" machine and units.
    let serves = |column: &Column| {
        let roles = [
            Role::Status,
            Role::D,
            Role::Release,
            Role::Job,
            Role::Machine,
        ];
        roles
            .iter()
            .any(|&role| column.fit(role) > Some(Fit::Vague))
            || column.title.names_units()
    };
    let is_told = |column: &Column| {
        findings
            .0
            .iter()
            .any(|it| it.text.contains(&column.quoted()))
    };
    let is_other = |column: &&Column| {
        !serves(column) && !is_told(column) && table.cells(column).next().is_some()
    };

    let others = listed(table.free_columns().filter(is_other).map(Column::quoted));
    if !others.is_empty() {
        findings.skipped(format!("the plan does not depend on {others}"));
    }
}

/// A row with a column for each step has only one of each other time.
fn doubt_for_each_step(table: &SheetTable<'_>, findings: &mut Findings) {
    let is_used = |role: &Role| *role != Role::Setup || table.setup_use() != SetupUse::Unused;
    let roles = [Role::Sd, Role::Setup, Role::Remaining, Role::Progress]
        .into_iter()
        .filter(is_used);
    for role in roles.filter(|_| table.column(Role::Step).is_some_and(wide::is_made)) {
        if let Some(column) = table.column(role).filter(|it| !wide::is_made(it)) {
            findings.doubted(format!(
                "the {} in {} is taken for that of each step; if it is the whole job's, give \
                 --column {}=none",
                role.meaning(),
                column.quoted(),
                role.key()
            ));
        }
    }
}

/// Whether some cell has a value that would change the answer.
pub fn matters(table: &SheetTable<'_>, role: Role, column: &Column) -> bool {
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
    if table.options.columns.contains_key(&Role::Quantity) || table.used_quantity().is_some() {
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
