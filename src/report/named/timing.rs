//! Time per run, with the runs that gave no sequence.

use anyhow::Result;
use serde::Deserialize;

use super::definition::Report;
use super::layout::{BySize, by_size_and_solver, displayed_rows, subsets};
use crate::report::measure::Measure;
use crate::report::ranking::{Aggregation, InstanceResults, RowGroups, solver_row};
use crate::report::rows::{SizeLabel, decode};
use crate::report::selection::Selection;
use crate::report::table::{Table, TableCell};
use crate::store::Rows;

const PLACES: usize = 3;
/// A smaller mean would show fewer than three digits in seconds.
const MIN_MEAN_IN_SECONDS: f64 = 0.1;

pub(in crate::report) static REPORT: Report = Report {
    name: "timing",
    about: "time per run by solver and size, with failures and timeouts",
    sql: include_str!("../../../queries/timing.sql"),
    measure: None,
    complete: |_, _| Ok(()),
    tables,
    needs: "it needs a solver",
};

#[derive(Deserialize)]
pub(in crate::report) struct Row {
    pub solver: String,
    n: SizeLabel,
    pub mean_seconds: Option<f64>,
    pub median_seconds: Option<f64>,
    pub max_seconds: Option<f64>,
    mean_cpu_seconds: Option<f64>,
    ok: i64,
    failed: i64,
    timeouts: i64,
    invalid: i64,
    out_of_memory: i64,
    peak_memory: Option<f64>,
    pending: i64,
    coverage: f64,
    by_instance: InstanceResults,
}

solver_row!(Row);

impl BySize for Row {
    fn size(&self) -> SizeLabel {
        self.n.clone()
    }
}

fn tables(rows: &Rows, selection: &Selection) -> Result<Vec<Table>> {
    let all: Vec<Row> = decode(rows)?;
    let rows = displayed_rows(&all.iter().collect::<Vec<_>>());
    if rows.is_empty() {
        return Ok(Vec::new());
    }

    let mut means = all.iter().filter_map(|row| row.mean_seconds);
    let in_seconds = means.all(|mean| mean >= MIN_MEAN_IN_SECONDS);
    let unit = if in_seconds {
        "seconds"
    } else {
        "milliseconds"
    };
    let factor = if in_seconds { 1.0 } else { 1000.0 };

    let groups = RowGroups::by(&rows, |row| row.n.clone());
    let times = |seconds: fn(&Row) -> Option<f64>| {
        groups.cells(PLACES, Aggregation::Whole, |row| {
            Some(seconds(row)? * factor)
        })
    };
    let counts = |runs: fn(&Row) -> i64| rows.iter().map(move |row| TableCell::count(runs(row)));

    let mut table = by_size_and_solver(
        format!("Time per run, in {unit}{}", selection.describe_shape()),
        &rows,
    );
    table.add_column("mean", times(|row| row.mean_seconds));
    table.add_column("median", times(|row| row.median_seconds));
    table.add_column("max", times(|row| row.max_seconds));
    table.add_column("mean CPU", times(|row| row.mean_cpu_seconds));
    table.add_column("ok", counts(|row| row.ok));
    table.add_column("failed", counts(|row| row.failed));
    table.add_column("timeout", counts(|row| row.timeouts));
    table.add_column("invalid", counts(|row| row.invalid));
    if rows.iter().any(|row| row.out_of_memory > 0) {
        table.add_column("out of memory", counts(|row| row.out_of_memory));
    }
    table.add_column("pending", counts(|row| row.pending));
    if rows.iter().any(|row| row.peak_memory.is_some()) {
        let megabytes = |row: &&Row| TableCell::fixed(row.peak_memory.map(|bytes| bytes / 1e6), 0);
        table.add_column("peak MB", rows.iter().map(megabytes));
    }
    table.link_rows(subsets(&rows, "", &Measure::Time), &[]);
    Ok(vec![table])
}
