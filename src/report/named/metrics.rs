//! The `metrics` report: summaries of the numbers that solver programs report about their runs.

use anyhow::Result;
use serde::Deserialize;

use super::definition::Report;
use crate::report::drill::InstanceSubset;
use crate::report::measure::Measure;
use crate::report::rows::{SizeLabel, decode, grouped, having, refs};
use crate::report::table::{Table, TableBuilder, TableCell, fixed};
use crate::store::Rows;

/// The significant digits shown for a metric. The integer part of a larger number is always shown in full.
const DIGITS: i32 = 4;
const SMALLEST_FIXED: f64 = 1e-4;

pub(in crate::report) static REPORT: Report = Report {
    name: "metrics",
    about: "the numbers that programs report of their runs, such as nodes or iterations",
    sql: include_str!("../../../queries/metrics.sql"),
    takes_measure: false,
    complete: |_, _| Ok(()),
    tables: |rows, _| tables(rows),
    needs: "it needs a command solver with `metrics` in its replies or in the study file",
};

#[derive(Deserialize)]
pub(in crate::report) struct Row {
    pub name: String,
    pub n: SizeLabel,
    pub solver: String,
    runs: i64,
    pub mean: Option<f64>,
    pub median: Option<f64>,
    pub min: Option<f64>,
    pub max: Option<f64>,
    not_finite: i64,
}

impl Row {
    pub fn subset(&self) -> InstanceSubset {
        let subset = InstanceSubset::of(&self.solver, "").sized(self.n.clone());
        subset.by(Measure::Metric(self.name.clone()))
    }
}

fn value_cell(value: Option<f64>) -> TableCell {
    value.map_or_else(TableCell::missing, |value| {
        TableCell::number(if value.fract() == 0.0 {
            fixed(value, 0)
        } else if value.abs() < SMALLEST_FIXED {
            format!("{value:.3e}")
        } else {
            let integer_digits = value.abs().log10().floor() as i32 + 1;
            fixed(value, (DIGITS - integer_digits).max(0) as usize)
        })
    })
}

fn tables(rows: &Rows) -> Result<Vec<Table>> {
    let all: Vec<Row> = decode(rows)?;
    if all.is_empty() {
        return Ok(Vec::new());
    }

    // With one size, the rows over all sizes would repeat its own.
    let has_one_size = grouped(&all, |row| row.n.clone()).len() == 2;
    let rows = having(&refs(&all), |row| !has_one_size || row.n != SizeLabel::All);

    let mut table = TableBuilder::new("Metrics of the successful runs", 3, &rows);
    table.text("metric", |row| &row.name);
    table.number("n", |row| &row.n);
    table.text("solver", |row| &row.solver);
    table.count("runs", |row| row.runs);
    table.column("mean", |row| value_cell(row.mean));
    table.column("median", |row| value_cell(row.median));
    table.column("min", |row| value_cell(row.min));
    table.column("max", |row| value_cell(row.max));
    if table.count_if_any("not finite", |row| row.not_finite) {
        table.add_note(
            "An infinity, NaN and what is no number are counted, and left out of the rest.",
        );
    }
    table.link_rows(Row::subset, &[]);
    Ok(vec![table.finish()])
}
