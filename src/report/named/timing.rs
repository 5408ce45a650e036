//! The `timing` report: the time per run, and the number of runs with each status.

use anyhow::Result;
use serde::Deserialize;

use super::definition::Report;
use super::layout::{by_size_and_solver, displayed_rows, subset_of};
use crate::report::measure::Measure;
use crate::report::ranking::{Aggregation, InstanceResults, RowGroups, solver_row};
use crate::report::rows::{SizeLabel, decode, refs};
use crate::report::selection::Selection;
use crate::report::table::Table;
use crate::store::Rows;

const PLACES: usize = 3;
/// Times are shown in milliseconds if some mean is below this many seconds, so that it keeps three digits.
const MIN_MEAN_IN_SECONDS: f64 = 0.1;

pub(in crate::report) static REPORT: Report = Report {
    name: "timing",
    about: "time per run by solver and size, with failures and timeouts",
    sql: include_str!("../../../queries/timing.sql"),
    takes_measure: false,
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

fn tables(rows: &Rows, selection: &Selection) -> Result<Vec<Table>> {
    let all: Vec<Row> = decode(rows)?;
    let rows = displayed_rows(&refs(&all));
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

    let mut table = by_size_and_solver(
        format!("Time per run, in {unit}{}", selection.describe_instances()),
        &rows,
    );
    table.add_column("mean", times(|row| row.mean_seconds));
    table.add_column("median", times(|row| row.median_seconds));
    table.add_column("max", times(|row| row.max_seconds));
    table.add_column("mean CPU", times(|row| row.mean_cpu_seconds));
    table.count("ok", |row| row.ok);
    table.count("failed", |row| row.failed);
    table.count("timeout", |row| row.timeouts);
    table.count("invalid", |row| row.invalid);
    table.count_if_any("out of memory", |row| row.out_of_memory);
    table.count("pending", |row| row.pending);
    if rows.iter().any(|row| row.peak_memory.is_some()) {
        table.fixed("peak MB", 0, |row| Some(row.peak_memory? / 1e6));
    }
    table.link_rows(|row| subset_of(row, "", Measure::Time), &[]);
    Ok(vec![table.finish()])
}
