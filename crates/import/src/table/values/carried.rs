//! The columns that a plan carries along without using them.

use std::collections::BTreeMap;

use engine::model::Decimal;

use crate::details::{Carried, OtherColumn};
use crate::grid::Cell;
use crate::role::Role;
use crate::table::columns::header::Column;
use crate::table::sheet::SheetTable;

/// A spreadsheet keeps no more digits than this, so a longer number is a code.
const MOST_DIGITS: usize = 15;

/// `weights` are by row. A column whose values the plan changes, such as "High" to 4, is carried too.
pub fn columns(table: &SheetTable<'_>, weights: &[Decimal]) -> Vec<OtherColumn> {
    let is_shown = |role: Role, column: &Column| match role {
        Role::Job | Role::D | Role::Release | Role::Machine | Role::Step => true,
        _ if column.is_made() => true,
        Role::P => {
            let has_added_setup = table.has(Role::Setup) && !table.has_setups_on_change();
            !has_added_setup
                && [Role::Quantity, Role::Remaining, Role::Progress]
                    .iter()
                    .all(|&it| !table.has(it))
        }
        Role::W => {
            let numbers = table.cells(column).map(|cell| table.number(cell).ok());
            numbers.eq(weights.iter().copied().map(Some))
        }
        _ => false,
    };

    let roles = table.roles.iter();
    let shown: Vec<usize> = roles
        .filter(|(role, column)| is_shown(**role, column))
        .map(|(_, column)| column.index)
        .collect();

    let mut columns: BTreeMap<usize, OtherColumn> = BTreeMap::new();
    for (job, row) in table.rows.iter().enumerate() {
        for (index, cell) in row.entries().filter(|(index, _)| !shown.contains(index)) {
            let column = columns.entry(index).or_insert_with(|| empty(table, index));
            column.cells.extend(carried(cell).map(|value| (job, value)));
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

/// Returns a description for each row, or none at all.
pub fn descriptions(table: &SheetTable<'_>) -> Vec<Option<String>> {
    let rows = table.rows.iter().filter(|_| table.has(Role::Description));
    rows.map(|row| table.text(row, Role::Description)).collect()
}
