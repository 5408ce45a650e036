//! Columns that hold the unit of another column.

use super::header::Column;
use crate::cells::title::Title;
use crate::cells::units::Unit;
use crate::grid::Cell;
use crate::role::Role;
use crate::table::sheet::SheetTable;

/// The column that gives each row's unit for the times of `column`.
pub fn of<'a>(table: &'a SheetTable<'_>, role: Role, column: &Column) -> Option<&'a Column> {
    let holds_units = |candidate: &&Column| {
        let is_unit = |cell: &Cell| cell.shown().parse::<Unit>().is_ok();
        candidate.title.names_units() && table.cells(candidate).any(is_unit)
    };
    let candidates: Vec<&Column> = table.header.columns.iter().filter(holds_units).collect();

    if let Some(own) = candidates
        .iter()
        .find(|candidate| subject(candidate) == Some(role))
    {
        return Some(own);
    }
    if column.title.unit.is_some() {
        return None;
    }

    // A plain "unit" follows what it is the unit of. A lone one before all the times serves them.
    let mut plain = candidates
        .into_iter()
        .filter(|candidate| subject(candidate).is_none());
    let first = plain.clone().next()?;
    let is_before_all = [Role::P, Role::D]
        .iter()
        .filter_map(|role| table.column(*role))
        .all(|time| first.index < time.index);
    plain
        .find(|candidate| candidate.index > column.index)
        .or(is_before_all.then_some(first))
}

/// The role that a header such as "Due unit" names. "Time unit" names none.
fn subject(column: &Column) -> Option<Role> {
    let (rest, _) = column.title.text.rsplit_once([' ', '_', '-'])?;
    let title = Title::new(rest);
    let is_general = title.spelling() == "time";
    title.role.map(|found| found.role).filter(|_| !is_general)
}
