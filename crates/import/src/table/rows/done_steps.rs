//! What a step that is done means for the other rows of its job.

use std::collections::{HashMap, HashSet};

use anyhow::{Result, ensure};
use engine::model::Decimal;

use super::status;
use crate::findings::{Findings, listed, quoted};
use crate::grid::Row;
use crate::role::Role;
use crate::table::columns::{parts, wide};
use crate::table::sheet::SheetTable;

/// A row's job, and its place along that job.
#[derive(PartialEq, Eq, Hash)]
struct StepKey {
    job: String,
    number: Decimal,
}

/// `listed_rows` are the table's rows before the closed ones were dropped.
pub fn settle<'a>(
    table: &mut SheetTable<'a>,
    listed_rows: &[&'a Row],
    findings: &mut Findings,
) -> Result<()> {
    let has_steps = table
        .column(Role::Step)
        .is_some_and(|it| !wide::is_made(it));
    if !has_steps || !table.is_plan() || table.rows.len() == listed_rows.len() {
        return Ok(());
    }

    let open: HashSet<usize> = table.rows.iter().map(|row| row.number).collect();
    let closed = listed_rows.iter().filter(|row| !open.contains(&row.number));
    let done = status::finished(table, closed.copied().collect());
    let has_numbers = table.has_numbered_steps();
    let done: HashSet<StepKey> = done
        .iter()
        .filter_map(|row| key(table, row, has_numbers))
        .collect();

    let mut rows = std::mem::take(&mut table.rows);
    rows.retain(|row| key(table, row, has_numbers).is_none_or(|own| !done.contains(&own)));
    table.rows = rows;
    ensure!(
        !table.rows.is_empty(),
        "every step is done on one of its machines; give --column status=none to keep them"
    );
    if table.rows.len() < open.len() {
        findings.skipped("a step that is done on one machine is left out on its others too".into());
    }

    doubt_passed(table, &done, has_numbers, findings);
    Ok(())
}

fn key(table: &SheetTable<'_>, row: &Row, has_numbers: bool) -> Option<StepKey> {
    let step = row.get(table.column(Role::Step)?.index)?;
    let number = match has_numbers {
        true => table.step_number(step)?,
        false => Decimal::from(row.number as i64),
    };
    let job = parts::with_part(table, row, table.text(row, Role::Job)?).to_lowercase();
    Some(StepKey { job, number })
}

/// A step that is open before one that is done has most likely been left unticked.
fn doubt_passed(
    table: &SheetTable<'_>,
    done: &HashSet<StepKey>,
    has_numbers: bool,
    findings: &mut Findings,
) {
    let mut last_done: HashMap<&str, Decimal> = HashMap::new();
    for step in done {
        let last = last_done.entry(&step.job).or_insert(step.number);
        *last = step.number.max(*last);
    }

    let is_passed = |row: &&&Row| {
        let own = key(table, row, has_numbers);
        own.is_some_and(|own| {
            last_done
                .get(&*own.job)
                .is_some_and(|&last| own.number < last)
        })
    };
    let place = |row: &&Row| {
        let name = table.text(row, Role::Job).unwrap_or_default();
        format!("{} ({})", quoted(&name), table.grid.name_of(row))
    };
    let passed = listed(table.rows.iter().filter(is_passed).map(place));
    if !passed.is_empty() {
        findings.doubted(format!(
            "a step of {passed} is still open and is planned, though a later one is done; mark it as done if it is"
        ));
    }
}
