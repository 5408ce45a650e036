//! The named reports: a query, the statistics that SQL cannot do, and a table for people.

mod cells;
mod compare;
pub(super) mod maxima;
mod quality;
pub(super) mod stability;
mod timing;

use anyhow::Result;

use super::records::{Record, grouped, records};
use super::table::Cell;
use super::{Output, Selection, Table};
use crate::host::count;
use crate::store::{Rows, Store};

pub(crate) struct Report {
    pub name: &'static str,
    pub about: &'static str,
    pub(super) sql: &'static str,
    /// Adds the columns that need a distribution function or random numbers.
    complete: fn(&mut Rows, &Selection),
    tables: fn(&[Record<'_>], &Selection) -> Vec<Table>,
    /// Why there might be nothing to show in a finished study.
    needs: &'static str,
}

const NEEDS_ERRORS: &str = "it needs a solver, a noise and a reference with results";

pub(crate) static REPORTS: [&Report; 6] = [
    &stability::REPORT,
    &maxima::REPORT,
    &cells::REPORT,
    &compare::REPORT,
    &quality::REPORT,
    &timing::REPORT,
];

impl Report {
    pub fn run(&self, store: &mut Store, selection: &Selection) -> Result<Output> {
        let mut rows = selection.rows(store, self.sql, Some(selection.reference))?;
        (self.complete)(&mut rows, selection);
        let tables = (self.tables)(&records(&rows), selection);
        let mut warnings = selection.warnings.clone();
        if rows.rows.is_empty() {
            warnings.push(format!(
                "The {} report has no rows yet: {}.",
                self.name, self.needs
            ));
        }
        Ok(Output {
            rows,
            tables,
            warnings,
        })
    }
}

/// One table for each noise, since noises are never averaged together.
pub(super) fn per_noise(
    all: &[Record<'_>],
    table: impl Fn(&str, &[Record<'_>]) -> Table,
) -> Vec<Table> {
    grouped(all, "noise")
        .iter()
        .map(|(noise, records)| table(noise, records))
        .collect()
}

/// The two cells that name a row by size and solver.
fn size_and_solver(record: &Record<'_>) -> Vec<Cell> {
    vec![
        Cell::number(record.text("n")),
        Cell::text(record.text("solver")),
    ]
}

/// With one size, its rows would repeat those of "all".
pub(super) fn without_repeats<'a>(records: &[Record<'a>]) -> Vec<Record<'a>> {
    let sizes = grouped(records, "n").len();
    records
        .iter()
        .filter(|record| sizes > 2 || !record.is("n", "all"))
        .copied()
        .collect()
}

/// How many draws have no error, by solver. `records` must count each draw once.
pub(super) fn undefined_note(records: &[Record<'_>]) -> String {
    let share = |(solver, of): (String, Vec<Record<'_>>)| {
        let total = |column: &str| of.iter().map(|record| record.count(column)).sum::<i64>();
        format!(
            "{solver} {} of {}",
            Cell::count(total("undefined")).text,
            count(total("draws"), "draw")
        )
    };
    let shares: Vec<String> = grouped(records, "solver").into_iter().map(share).collect();
    format!(
        "Undefined (the reference is 0 and the cost is not) and left out: {}.",
        shares.join("; ")
    )
}
