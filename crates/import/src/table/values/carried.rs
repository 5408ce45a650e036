//! The columns that a plan carries along without using them.

use std::collections::BTreeMap;

use engine::model::Decimal;

use crate::details::{Carried, OtherColumn};
use crate::grid::{Cell, Row};
use crate::role::Role;
use crate::table::columns::header::Column;
use crate::table::columns::wide;
use crate::table::sheet::{SetupUse, SheetTable};

/// A spreadsheet keeps no more digits than this, so a longer number is a code.
const MOST_DIGITS: usize = 15;

/// `weights` are by row. A column whose values the plan changes, such as "High" to 4, is carried too.
pub fn columns(table: &SheetTable<'_>, weights: &[Decimal]) -> Vec<OtherColumn> {
    let is_shown = |role: Role, column: &Column| match role {
        Role::Job | Role::D | Role::Release | Role::Machine | Role::Step => true,
        _ if wide::is_made(column) => true,
        Role::P => {
            let added_setup = table
                .column(Role::Setup)
                .filter(|_| table.setup_use() == SetupUse::Added);
            let is_added_to = [added_setup, table.used_quantity()];
            let is_reduced = [Role::Remaining, Role::Progress].map(|it| table.column(it));
            is_added_to.iter().chain(&is_reduced).all(Option::is_none)
        }
        Role::W => {
            let numbers = table.cells(column).map(|cell| table.number(cell).ok());
            numbers.eq(weights.iter().copied().map(Some))
        }
        _ => false,
    };

    let mut columns: BTreeMap<usize, OtherColumn> = BTreeMap::new();
    for (job, row) in table.rows.iter().enumerate() {
        for (index, cell) in row.entries() {
            let column = columns.entry(index).or_insert_with(|| empty(table, index));
            column.cells.extend(carried(cell).map(|value| (job, value)));
        }
    }

    for (&role, column) in &table.roles {
        if is_shown(role, column) {
            columns.remove(&column.index);
        }
    }
    columns.into_values().collect()
}

fn empty(table: &SheetTable<'_>, index: usize) -> OtherColumn {
    let title = table.header_row().get(index).map(Cell::shown);
    OtherColumn {
        title: title.unwrap_or_else(|| table.grid.name_of_column(index)),
        cells: BTreeMap::new(),
    }
}

/// Text becomes a number only if that shows the same, so 00123 stays as it is.
fn carried(cell: &Cell) -> Option<Carried> {
    Some(match cell {
        Cell::Text(text) | Cell::Error(text) => match Decimal::parse(text) {
            Some(number) if text.len() <= MOST_DIGITS && number.to_string() == *text => {
                Carried::Number(number)
            }
            _ => Carried::Text(text.clone()),
        },
        Cell::Number(number) => Carried::Number(*number),
        Cell::Percent(share) => Carried::Share(*share),
        Cell::Time { days, .. } => Carried::Time(*days),
        Cell::Date(moment) => Carried::Date(*moment),
        Cell::Uncalculated => return None,
    })
}

/// A description for each row, where the names are codes or those of whole jobs, and another column of names is in words.
pub fn descriptions(table: &SheetTable<'_>, has_steps: bool) -> Vec<Option<String>> {
    let is_mostly_codes = |column: &Column| {
        let is_code = |cell: &&Cell| {
            let text = cell.shown();
            2 * text.chars().filter(|c| c.is_alphabetic()).count() <= text.chars().count()
        };
        2 * table.cells(column).filter(is_code).count() >= table.cells(column).count()
    };
    if !has_steps && !table.column(Role::Job).is_some_and(is_mostly_codes) {
        return Vec::new();
    }

    let mut others = table
        .header
        .columns
        .iter()
        .filter(|it| !has_steps || !table.is_taken(it));
    let Some(column) = others.find(|it| it.fit(Role::Job).is_some() && !is_mostly_codes(it)) else {
        return Vec::new();
    };
    let description = |row: &&Row| row.get(column.index).map(Cell::shown);
    table.rows.iter().map(description).collect()
}
