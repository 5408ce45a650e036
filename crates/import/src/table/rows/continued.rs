//! Sheets of steps that give a job's name, dates and weight on only one of its rows.
//!
//! The blanks are filled in first, since that row may be the one that is done and drops out.

use std::collections::HashMap;

use anyhow::Result;

use crate::grid::{Cell, Grid, Row};
use crate::role::Role;
use crate::table::sheet::SheetTable;

/// `None` where no blank needs filling.
pub fn filled_in(table: &SheetTable<'_>) -> Result<Option<Grid>> {
    let Some((job, step)) = table.column(Role::Job).zip(table.column(Role::Step)) else {
        return Ok(None);
    };

    let shared = shared_columns(table, job.index);
    let is_whole = |row: &&Row| {
        shared
            .iter()
            .chain([&job.index])
            .all(|&it| row.get(it).is_some())
    };
    if table.rows.iter().all(is_whole) {
        return Ok(None);
    }
    let mut rows: Vec<Row> = table.rows.iter().map(|&row| row.clone()).collect();
    let mut jobs: HashMap<String, Vec<usize>> = HashMap::new();
    let mut above: Option<&Cell> = None;
    for (index, row) in table.rows.iter().enumerate() {
        above = row.get(job.index).or(above);
        if let Some(name) = above.filter(|_| row.get(step.index).is_some()) {
            rows[index].set(job.index, Some(name.clone()));
            jobs.entry(name.shown().to_lowercase())
                .or_default()
                .push(index);
        }
    }

    for column in shared {
        for own in jobs.values() {
            let mut known = own.iter().find_map(|&index| table.rows[index].get(column));
            for &index in own {
                known = table.rows[index].get(column).or(known);
                rows[index].set(column, known.cloned());
            }
        }
    }

    let heading = table.grid.rows[..table.header.end].iter().cloned();
    table.grid.with_rows(heading.chain(rows).map(Ok)).map(Some)
}

/// The columns whose value is the job's, and not the step's.
fn shared_columns(table: &SheetTable<'_>, names: usize) -> Vec<usize> {
    let roles = [Role::D, Role::W, Role::Part, Role::DueTime]
        .into_iter()
        .filter_map(|role| table.column(role));

    // A blank among the steps' own families or quantities is meant.
    let continuing = || table.rows.iter().filter(|row| row.get(names).is_none());
    let of_first_rows = [table.column(Role::Family), table.column(Role::Quantity)]
        .into_iter()
        .flatten();
    let of_first_rows = of_first_rows.filter(|column| {
        continuing().next().is_some() && continuing().all(|row| row.get(column.index).is_none())
    });

    roles
        .chain(of_first_rows)
        .map(|column| column.index)
        .collect()
}
