//! The rows of a sheet whose shop is stated, which may be the steps of its jobs.

use anyhow::{Context, Result, ensure};

use crate::import::cells::vocabulary::{STEP_HEADERS, has};
use crate::import::details::Due;
use crate::import::grid::Row;
use crate::import::jobs::Jobs;
use crate::import::role::Role;
use crate::import::shops::steps::StepRow;
use crate::import::table::sheet::SheetTable;
use crate::model::Shop;

/// Takes a column of step numbers, before its header can pass for the jobs' names.
pub(crate) fn claim(table: &mut SheetTable<'_>) {
    let has_routes = matches!(
        table.options.shop,
        Some(Shop::Flow | Shop::Job | Shop::Flexible)
    );
    if !has_routes || table.options.columns.contains_key(&Role::Step) {
        return;
    }

    let mut free = table
        .header
        .columns
        .iter()
        .filter(|column| !table.is_taken(column));
    let found = free.find(|column| {
        let mut cells = table.cells(column);
        has(STEP_HEADERS, &column.title.spelling()) && cells.all(|cell| table.number(cell).is_ok())
    });
    if let Some(column) = found.cloned() {
        table.roles.insert(Role::Step, column);
    }
}

/// A row with no name belongs to the job above it, where the rows are steps.
pub(crate) fn rows(table: &SheetTable<'_>, jobs: &Jobs) -> Result<Vec<StepRow>> {
    ensure!(
        table.column(Role::Job).is_some() || table.options.shop == Some(Shop::Parallel),
        "its rows are steps, so it needs a column that names each one's job; give --column job=HEADER"
    );
    let is_filled = |row: &Row, role: Role| table.text(row, role).is_some();

    let mut steps: Vec<StepRow> = Vec::new();
    for (index, &row) in table.rows.iter().enumerate() {
        let place = table.grid.name_of(row);
        ensure!(
            is_filled(row, Role::Machine),
            "{place} names no machine; fill it in"
        );
        let above = steps.last().filter(|_| table.column(Role::Job).is_some());
        let job = match above {
            Some(above) if !is_filled(row, Role::Job) => above.job.clone(),
            _ => jobs
                .names
                .get(index)
                .cloned()
                .unwrap_or((index + 1).to_string()),
        };

        let step = table.column(Role::Step).map(|column| {
            let number = table.value(row, Role::Step, column, |cell| table.number(cell));
            number.context("every step needs its number")
        });
        let read = jobs.jobs[index];
        steps.push(StepRow {
            place,
            job,
            step: step.transpose()?,
            p: read.p,
            weight: is_filled(row, Role::W).then_some(read.w),
            due: (jobs.details.due(index) != Due::Never).then_some(read.d),
            release: jobs
                .releases
                .get(index)
                .copied()
                .filter(|_| is_filled(row, Role::Release)),
        });
    }
    Ok(steps)
}
