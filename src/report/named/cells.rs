//! The `cells` report: the stability S for each pair of tardiness factor (TF) and range of due dates (RDD).

use serde::Deserialize;

use super::definition::Report;
use super::layout::{per_noise, subset_of, undefined_note};
use crate::report::drill::{DrillTarget, InstanceSubset};
use crate::report::measure::Measure;
use crate::report::ranking::{Aggregation, InstanceResults, RowGroups, SolverRow, solver_row};
use crate::report::rows::{SizeLabel, grouped};
use crate::report::selection::Selection;
use crate::report::table::{ERROR_PLACES, Table, TableCell};

pub(in crate::report) static REPORT: Report = Report {
    name: "cells",
    about: "S for each TF × RDD cell",
    sql: include_str!("../../../queries/cells.sql"),
    takes_measure: false,
    complete: |_, _| Ok(()),
    tables: |rows, selection| per_noise(rows, selection, table),
    needs: "it needs errors on instances that have a TF and an RDD, such as generated ones with due \
            dates; `report stability` groups any instances by size",
};

#[derive(Deserialize)]
pub(in crate::report) struct Row {
    pub noise: String,
    pub solver: String,
    #[serde(skip)]
    n: SizeLabel,
    pub tf: f64,
    pub rdd: f64,
    pub stability: Option<f64>,
    pooled_error: Option<f64>,
    undefined: i64,
    draws: i64,
    coverage: f64,
    by_instance: InstanceResults,
}

solver_row!(Row, errors);

impl Row {
    pub fn target(&self) -> DrillTarget {
        DrillTarget::Instances(InstanceSubset {
            tf: Some(self.tf),
            rdd: Some(self.rdd),
            ..subset_of(self, &self.noise, Measure::Delta)
        })
    }
}

/// Returns the distinct values of `level_of` among the rows, in ascending order.
pub(in crate::report) fn levels(rows: &[&Row], level_of: fn(&Row) -> f64) -> Vec<f64> {
    let mut levels: Vec<f64> = rows.iter().map(|row| level_of(row)).collect();
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    levels
}

fn table(noise: &str, rows: &[&Row], selection: &Selection) -> Table {
    let groups = RowGroups::by(rows, |row| [row.tf, row.rdd].map(f64::to_bits));
    let cells = groups.cells(ERROR_PLACES, Aggregation::MeanDelta, |row| row.stability);
    let mut entries: Vec<(&Row, TableCell)> = rows.iter().copied().zip(cells).collect();
    for (row, cell) in entries.iter_mut().filter(|(row, _)| !row.is_complete()) {
        cell.text += &format!(" ({})", TableCell::coverage(row.coverage).text);
    }

    let rdds = levels(rows, |row| row.rdd);
    let title = format!("Stability by cell: {}", selection.describe(noise));
    let mut table = Table::new(title, 2, &["solver", "TF"]);
    table
        .headers
        .extend(rdds.iter().map(|rdd| format!("RDD {rdd}")));

    for line in grouped(&entries, |(row, _)| (&row.solver, row.tf.to_string())) {
        let (solver, tf) = line.key;
        let mut cells = vec![TableCell::text(solver), TableCell::number(tf)];
        for &rdd in &rdds {
            let entry = line.rows.iter().find(|(row, _)| row.rdd == rdd);
            cells.push(entry.map_or_else(TableCell::missing, |(row, cell)| {
                cell.clone().link_to(row.target())
            }));
        }
        table.rows.push(cells);
    }

    table.add_note(undefined_note(rows, |row| row.draws, |row| row.undefined));
    table.notes.extend(groups.reversal_note());
    if !rows.iter().all(|row| row.is_complete()) {
        table.add_note(
            "In brackets is the coverage of a cell that lacks some of its planned results.",
        );
    }
    table
}
