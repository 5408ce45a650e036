//! Choices of machines that stand outside the machine's cell: in a column of alternatives, or as ticks under their names.

use anyhow::{Result, bail, ensure};

use crate::cells::vocabulary::{ALTERNATIVES, NO, TICKS, YES, has};
use crate::cells::words::words;
use crate::details::Machine;
use crate::findings::{Findings, listed};
use crate::grid::Cell;
use crate::machine_name::key_of;
use crate::role::Role;
use crate::table::columns::header::Column;
use crate::table::sheet::SheetTable;

pub(super) fn claim_alternatives(table: &mut SheetTable<'_>) -> Result<()> {
    if table.options.columns.contains_key(&Role::Alternative) {
        ensure!(
            table.column(Role::Alternative).is_none()
                || (table.is_plan() && table.column(Role::Machine).is_some()),
            "only `solve` reads other machines, and only beside a column of machines; leave out --column alternative"
        );
        return Ok(());
    }
    let Some(machines) = table.column(Role::Machine).filter(|_| table.is_plan()) else {
        return Ok(());
    };

    // "Alt. line" beside "Line" names machines, and "Alt. hours" does not.
    let names_machines = |column: &&Column| {
        let title = &column.title;
        let is_of_machines = column.fit(Role::Machine).is_some()
            || title.spelling().ends_with(&machines.title.spelling())
            || has(ALTERNATIVES, &title.spelling());
        let is_flag = |cell: &Cell| !cell.is_number() && tick(cell).is_some();
        title.mentions(ALTERNATIVES) && is_of_machines && !table.cells(column).all(is_flag)
    };
    let found = table.free_columns().find(names_machines).cloned();
    table.roles.extend(found.map(|it| (Role::Alternative, it)));
    Ok(())
}

/// `None` for a cell that says neither yes nor no.
fn tick(cell: &Cell) -> Option<bool> {
    let text = cell.shown();
    let phrase = words(&text).concat();
    if has(YES, &phrase) || text.contains(TICKS) {
        return Some(true);
    }
    (has(NO, &phrase) || cell.says_nothing()).then_some(false)
}

/// The machines of `--machines`, if each has a column in which the rows that it can take are ticked.
pub(super) fn ticked(
    table: &SheetTable<'_>,
    findings: &mut Findings,
) -> Result<Option<Vec<Machine>>> {
    let names = &table.options.plan.machine_names;
    let column_of = |name: &String| {
        table
            .free_columns()
            .find(|it| key_of(&it.title.text) == key_of(name))
    };
    let columns: Option<Vec<&Column>> = names.iter().map(column_of).collect();
    let Some(columns) = columns.filter(|columns| !columns.is_empty()) else {
        return Ok(None);
    };

    let unused = |name: &String| Machine {
        name: name.clone(),
        rows: Vec::new(),
    };
    let mut machines: Vec<Machine> = names.iter().map(unused).collect();
    for (index, row) in table.rows.iter().enumerate() {
        for (machine, column) in machines.iter_mut().zip(&columns) {
            match row.get(column.index).map_or(Some(false), tick) {
                Some(is_ticked) => machine.rows.extend(is_ticked.then_some(index)),
                None => bail!(
                    "{} is no tick; write x where the machine can take the job, or give --steps \"A or B\" if such \
                     columns hold each machine's durations",
                    table.place(row, column)
                ),
            }
        }
        ensure!(
            machines.iter().any(|it| it.rows.last() == Some(&index)),
            "{} is ticked for no machine; tick one, or remove the row",
            table.grid.name_of(row)
        );
    }

    findings.assumed(format!(
        "a job runs on a machine that is ticked for it under {}",
        listed(columns.iter().map(|it| it.quoted()))
    ));
    Ok(Some(machines))
}
