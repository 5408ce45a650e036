//! Whether a column of release dates is used.

use crate::cells::vocabulary::Fit;
use crate::findings::Findings;
use crate::grid::Cell;
use crate::role::Role;
use crate::table::columns::header::Column;
use crate::table::columns::roles::doubt_choice;
use crate::table::columns::unused::matters;
use crate::table::sheet::SheetTable;

/// Takes the role from a column that is not used.
pub fn settle(table: &mut SheetTable<'_>, findings: &mut Findings) {
    let Some(column) = table.column(Role::Release) else {
        return;
    };
    let is_plan = table.options.reads_shop();

    if matters(table, Role::Release, column) {
        if is_plan && (table.named_column(Role::Release).is_some() || is_sure(table, column)) {
            return doubt_choice(table, Role::Release, findings);
        }

        let mend = if is_plan {
            format!("give {} to use it, or", table.flag(Role::Release, column))
        } else {
            "give --shop single to use it, or to accept that, give".into()
        };
        findings.doubted(format!(
            "the release date in {} is not used, so every job can start at once; {mend} --column \
             release=none",
            column.quoted()
        ));
    }
    table.roles.remove(&Role::Release);
}

/// Beside calendar dates, a "Release" of 2.1 is a version.
fn is_sure(table: &SheetTable<'_>, column: &Column) -> bool {
    if column.fit(Role::Release) == Some(Fit::Vague) {
        return false;
    }

    let cells = || table.cells(column).filter(|cell| !cell.says_nothing());
    let is_amounts = 2 * cells().filter(|cell| cell.is_amount()).count() > cells().count();
    let has_unit = column.title.unit.is_some() || !cells().any(Cell::is_number);
    let is_count = is_amounts
        && !table.holds_times_of_day(column)
        && (has_unit || table.dated_column(Role::D).is_none());
    is_count || table.dated_column(Role::Release).is_some()
}
