//! Which column tells apart jobs that share a name: the parts of one order, or the orders for one product.
//!
//! Their rows would otherwise pass for one job's steps, or for one step's choices, of which only one is done.

use std::collections::HashMap;

use anyhow::{Result, ensure};

use super::header::Column;
use super::wide;
use crate::cells::vocabulary::{ORDER_HEADERS, PART_HEADERS, has};
use crate::findings::Findings;
use crate::grid::{Cell, Row};
use crate::machine_name::key_of;
use crate::role::Role;
use crate::table::sheet::SheetTable;

pub fn claim(table: &mut SheetTable<'_>, findings: &mut Findings) -> Result<()> {
    ensure!(
        table.is_plan() || table.column(Role::Part).is_none(),
        "only `solve` tells jobs apart by a second column; leave out --column part"
    );
    let is_open = table.is_plan()
        && !table.options.columns.contains_key(&Role::Part)
        && !table.options.ignores(Role::Step)
        && !table.column(Role::Step).is_some_and(wide::is_made);
    let Some(jobs) = table.column(Role::Job).filter(|_| is_open) else {
        return Ok(());
    };

    let fits = |column: &&Column| {
        let spelling = column.title.spelling();
        has(PART_HEADERS, &spelling) || has(ORDER_HEADERS, &spelling)
    };
    let found = table
        .free_columns()
        .filter(fits)
        .find(|it| tells_apart(table, jobs, it));
    let Some(parts) = found.cloned() else {
        return Ok(());
    };

    findings.doubted(format!(
        "each {} of one {} is a job of its own, which waits for no other; confirm it with {}, or give --column \
         part=none if they are one job",
        parts.quoted(),
        jobs.quoted(),
        table.flag(Role::Part, &parts)
    ));
    table.roles.insert(Role::Part, parts);
    Ok(())
}

/// Whether two parts of one job have the same step, or else, with no column of steps, other machines.
/// A part that only changes from step to step is what the job has become by then.
fn tells_apart(table: &SheetTable<'_>, jobs: &Column, parts: &Column) -> bool {
    let key = |row: &Row, column: Option<&Column>| Some(key_of(&row.get(column?.index)?.shown()));
    let steps = table.column(Role::Step);

    let mut job = None;
    let mut part = None;
    let mut first_rows = HashMap::new();
    for &row in &table.rows {
        // In a sheet of steps, a blank repeats the cell above it.
        let own_job = key(row, Some(jobs));
        let continues = steps.is_some() && (own_job.is_none() || own_job == job);
        part = key(row, Some(parts)).or(part.filter(|_| continues));
        job = own_job.or(job.filter(|_| continues));
        let Some((job, part)) = job.clone().zip(part.clone()) else {
            continue;
        };

        let machine = key(row, table.column(Role::Machine));
        let first = first_rows.entry((job, key(row, steps)));
        let (first_part, first_machine) = first.or_insert((part.clone(), machine.clone()));
        if *first_part != part && (steps.is_some() || *first_machine != machine) {
            return true;
        }
    }
    false
}

/// A name from the row, with the row's part if it has one.
pub fn with_part(table: &SheetTable<'_>, row: &Row, name: String) -> String {
    let part = table.column(Role::Part).and_then(|it| row.get(it.index));
    match part.filter(|cell| !cell.says_nothing()).map(Cell::shown) {
        Some(part) => format!("{name} / {part}"),
        None => name,
    }
}
