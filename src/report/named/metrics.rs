//! What programs have reported of their own runs.

use anyhow::Result;
use serde::Deserialize;

use super::definition::Report;
use crate::report::drill::InstanceSubset;
use crate::report::measure::Measure;
use crate::report::rows::{SizeLabel, decode, grouped, having};
use crate::report::table::{Table, TableCell, fixed};
use crate::store::Rows;

/// A metric may be of any magnitude. Small ones are shown to this many digits, and large ones whole.
const DIGITS: i32 = 4;
const SMALLEST_FIXED: f64 = 1e-4;

pub(in crate::report) static REPORT: Report = Report {
    name: "metrics",
    about: "the numbers that programs report of their runs, such as nodes or iterations",
    sql: include_str!("../../../queries/metrics.sql"),
    measure: None,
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

fn figure(value: Option<f64>) -> TableCell {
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
    let rows = having(&all.iter().collect::<Vec<_>>(), |row| {
        !has_one_size || row.n != SizeLabel::All
    });
    let figures = |value: fn(&Row) -> Option<f64>| rows.iter().map(move |row| figure(value(row)));

    let mut table = Table::new("Metrics of the successful runs", 3, &[]);
    table.add_column("metric", rows.iter().map(|row| TableCell::text(&row.name)));
    table.add_column(
        "n",
        rows.iter().map(|row| TableCell::number(row.n.to_string())),
    );
    table.add_column(
        "solver",
        rows.iter().map(|row| TableCell::text(&row.solver)),
    );
    table.add_column("runs", rows.iter().map(|row| TableCell::count(row.runs)));
    table.add_column("mean", figures(|row| row.mean));
    table.add_column("median", figures(|row| row.median));
    table.add_column("min", figures(|row| row.min));
    table.add_column("max", figures(|row| row.max));

    if rows.iter().any(|row| row.not_finite > 0) {
        table.add_column(
            "not finite",
            rows.iter().map(|row| TableCell::count(row.not_finite)),
        );
        table.add_note(
            "An infinity, NaN and what is no number are counted, and left out of the rest.",
        );
    }
    table.link_rows(rows.iter().map(|row| row.subset()), &[]);
    Ok(vec![table])
}
