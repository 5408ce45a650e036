//! Work that is partly done: how much of each job is left.

use anyhow::{Result, ensure};
use engine::model::Decimal;

use crate::cells::number;
use crate::cells::units::Unit;
use crate::cells::vocabulary::{BEGUN, NOT_WORK_LEFT, PROGRESS, REMAINING, has};
use crate::cells::words::words;
use crate::findings::{Findings, listed};
use crate::grid::{Cell, Row};
use crate::role::Role;
use crate::table::columns::header::Column;
use crate::table::sheet::SheetTable;

const WHOLE: Decimal = Decimal::new(1, 0);

/// A column that may say how much is left, and that is not used.
pub struct Unused {
    role: Role,
    column: Column,
}

fn is_percentage(cell: &Cell) -> bool {
    cell.shown().ends_with('%')
}

/// Takes a column of the time left, or else one of the share done. A lone "Remaining" is the
/// duration itself, which no share reduces further.
pub fn claim(table: &mut SheetTable<'_>) {
    let names_rest = |column: &Column| column.title.mentions(REMAINING);
    let free = || table.free_columns();
    let has_whole_duration = match table.column(Role::P) {
        Some(named) => !names_rest(named),
        None if table.column(Role::Rate).is_some() => true,
        None => free().any(|column| column.fit(Role::P).is_some() && !names_rest(column)),
    };
    let is_chosen = |role: Role| table.column(role).is_some();
    if !has_whole_duration || is_chosen(Role::Remaining) || is_chosen(Role::Progress) {
        return;
    }

    let holds_rest = |column: &&Column| {
        names_rest(column)
            && !column.title.mentions(NOT_WORK_LEFT)
            && !column.title.is_percent()
            && table.cells(column).any(Cell::is_amount)
    };
    let holds_shares = |column: &&Column| {
        column.title.mentions(PROGRESS)
            && table
                .cells(column)
                .any(|cell| is_percentage(cell) || cell.is_number())
            && (column.title.is_percent() || table.cells(column).any(is_percentage))
    };
    let found = [
        (Role::Remaining, free().find(holds_rest)),
        (Role::Progress, free().find(holds_shares)),
    ];
    let found = found.map(|(role, column)| Some((role, column?.clone())));
    let mut found = found.into_iter().flatten();
    if let Some((role, column)) = found.find(|(role, _)| !table.options.ignores(*role)) {
        table.roles.insert(role, column);
    }
}

/// How a column of shares is read.
#[derive(Clone, Copy)]
pub struct Shares<'a> {
    column: &'a Column,
    /// Whether its bare numbers are fractions such as 0.9, and not percentages.
    holds_fractions: bool,
}

impl<'a> Shares<'a> {
    pub fn of(table: &SheetTable<'_>, column: &'a Column) -> Self {
        let bare = table.all_cells(column).filter(|cell| !is_percentage(cell));
        let mut numbers = bare.filter_map(|cell| table.number(cell).ok());
        Self {
            column,
            holds_fractions: numbers.all(|number| number <= WHOLE),
        }
    }

    /// The share of the row's job that is still to do. A blank means all of it.
    pub fn left(self, table: &SheetTable<'_>, row: &Row) -> Result<Decimal> {
        if row.get(self.column.index).is_none_or(Cell::says_nothing) {
            return Ok(WHOLE);
        }

        table.value(row, Role::Progress, self.column, |cell| {
            let done = match (cell, cell.shown().strip_suffix('%')) {
                (Cell::Percent(share), _) => *share,
                (_, Some(percent)) => number::parse(percent.trim(), table.mark)?.divided_by(100),
                _ if self.holds_fractions => table.number(cell)?,
                _ => table.number(cell)?.divided_by(100),
            };
            ensure!(
                (Decimal::ZERO..=WHOLE).contains(&done),
                "a share done must be from 0% to 100%; correct it, or give --column progress=none"
            );
            Ok(WHOLE.saturating_add(done.saturating_mul(-1)))
        })
    }
}

/// The share of each row's job that the column says is left. `None` where it cannot be read.
fn shares_left(table: &SheetTable<'_>, role: Role, column: &Column) -> Vec<Option<f64>> {
    if role == Role::Progress {
        let shares = Shares::of(table, column);
        let left = |row: &&Row| shares.left(table, row).ok().map(Decimal::to_f64);
        return table.rows.iter().map(left).collect();
    }

    let left = |row: &&Row| match row.get(column.index).filter(|cell| !cell.says_nothing()) {
        Some(cell) => Some(table.length(column, cell)?.to_f64() / table.duration(row)?.to_f64()),
        None => Some(1.0),
    };
    table.rows.iter().map(left).collect()
}

/// "Days left" often counts to the due date, and a bare "Remaining" beside a quantity counts pieces.
fn is_sure(table: &SheetTable<'_>, role: Role, column: &Column, shares: &[Option<f64>]) -> bool {
    let may_count_other_things = match column.title.unit {
        _ if role == Role::Progress => false,
        Some(unit) => unit >= Unit::Days,
        None => table.column(Role::Quantity).is_some() && table.cells(column).any(Cell::is_number),
    };
    let fits = |share: &Option<f64>| share.is_some_and(|share| (0.0..=1.0).contains(&share));
    table.is_plan() && !may_count_other_things && shares.iter().all(fits)
}

/// Leaves out the jobs of which nothing is left. Takes the role from a column that is not used.
pub fn settle(table: &mut SheetTable<'_>, findings: &mut Findings) -> Result<Option<Unused>> {
    let mut roles = [Role::Remaining, Role::Progress].into_iter();
    let Some((role, column)) = roles.find_map(|role| Some((role, table.column(role)?.clone())))
    else {
        return Ok(None);
    };
    let shares = shares_left(table, role, &column);
    if table.named_column(role).is_none() && !is_sure(table, role, &column, &shares) {
        table.roles.remove(&role);
        return Ok(Some(Unused { role, column }));
    }

    let before = table.rows.len();
    let mut shares = shares.into_iter();
    table.rows.retain(|_| shares.next() != Some(Some(0.0)));
    let title = column.quoted();
    let undo = format!("--column {}=none", role.key());
    ensure!(
        !table.rows.is_empty(),
        "by {title}, every job is finished; give {undo} to keep them"
    );
    if table.rows.len() < before {
        let jobs = table.counted(before - table.rows.len());
        findings.skipped(format!("left out {jobs} with nothing left by {title}"));
    }
    Ok(None)
}

/// Says what becomes of the jobs that have begun, once the closed ones are gone.
pub fn report(table: &SheetTable<'_>, unused: Option<Unused>, findings: &mut Findings) {
    let partly_done = |role: Role, column: &Column| {
        let shares = shares_left(table, role, column).into_iter();
        shares.filter(|&share| share != Some(1.0)).count()
    };

    for role in [Role::Remaining, Role::Progress] {
        if let Some(column) = table.column(role) {
            let jobs = partly_done(role, column);
            if jobs > 0 {
                findings.assumed(format!(
                    "only what is left of {} is planned, by {}; --column {}=none plans all of it",
                    table.counted(jobs),
                    column.quoted(),
                    role.key()
                ));
            }
            return;
        }
    }

    match unused {
        Some(Unused { role, column }) if partly_done(role, &column) > 0 => {
            findings.doubted(format!(
                "{} may be the {}, and is not used, so every job counts whole; give {} to use it, \
                 or --column {}=none",
                column.quoted(),
                role.meaning(),
                table.flag(role, &column),
                role.key()
            ));
        }
        _ if table.options.ignores(Role::Remaining) || table.options.ignores(Role::Progress) => {}
        _ => doubt_begun(table, findings),
    }
}

/// Whether each row's work has begun, by what is left of it or by its status.
pub fn under_way(table: &SheetTable<'_>) -> Vec<bool> {
    let statuses: Vec<&Column> = table
        .header
        .columns
        .iter()
        .filter(|it| is_status(table, it))
        .collect();
    let says_so = |row: &&Row| {
        statuses
            .iter()
            .filter_map(|it| row.get(it.index))
            .any(says_begun)
    };
    let mut has_begun: Vec<bool> = table.rows.iter().map(says_so).collect();

    for role in [Role::Remaining, Role::Progress] {
        let shares = table
            .column(role)
            .map(|column| shares_left(table, role, column));
        for (begun, left) in has_begun.iter_mut().zip(shares.unwrap_or_default()) {
            *begun |= left.is_some_and(|left| left < 1.0);
        }
    }
    has_begun
}

fn is_status(table: &SheetTable<'_>, column: &Column) -> bool {
    column.fit(Role::Status).is_some()
        || table
            .column(Role::Status)
            .is_some_and(|it| it.index == column.index)
}

fn says_begun(cell: &Cell) -> bool {
    has(BEGUN, &words(&cell.shown()).concat())
}

/// A status or a time spent shows that work has begun, but not how much is left.
fn doubt_begun(table: &SheetTable<'_>, findings: &mut Findings) {
    let is_rest_already = table
        .column(Role::P)
        .is_some_and(|it| it.title.mentions(REMAINING));
    let shows_work = |column: &Column, cell: &Cell| {
        if is_status(table, column) {
            return says_begun(cell);
        }
        let is_spent = column.title.mentions("spent logged worked")
            || (column.title.unit.is_some() && column.title.mentions(PROGRESS));
        // A study's list may be of past work, with what it really took.
        table.is_plan()
            && is_spent
            && !table.is_taken(column)
            && table.length(column, cell) > Some(Decimal::ZERO)
    };

    for column in table.header.columns.iter().filter(|_| !is_rest_already) {
        let has_begun = |row: &&&Row| {
            row.get(column.index)
                .is_some_and(|it| shows_work(column, it))
        };
        let begun: Vec<String> = table
            .rows
            .iter()
            .filter(has_begun)
            .map(|row| table.label(row))
            .collect();
        if !begun.is_empty() {
            let verb = if begun.len() == 1 {
                "has begun and is"
            } else {
                "have begun and are"
            };
            return findings.doubted(format!(
                "by {}, {} {verb} planned whole ({}); name what is left with --column \
                 remaining=HEADER, or give --column remaining=none",
                column.quoted(),
                table.counted(begun.len()),
                listed(begun)
            ));
        }
    }
}
