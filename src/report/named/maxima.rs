//! The `maxima` report: each solver's largest error on one instance and on one draw.

use serde::Deserialize;

use super::definition::{NEEDS_ERRORS, Report};
use super::layout::{
    by_size_and_solver, displayed_rows, overall, per_noise, subset_of, undefined_note,
};
use crate::report::drill::{DrillTarget, RunKey};
use crate::report::measure::Measure;
use crate::report::ranking::{Aggregation, InstanceResults, RowGroups, show_coverage, solver_row};
use crate::report::rows::SizeLabel;
use crate::report::selection::Selection;
use crate::report::table::{ERROR_PLACES, Table, TableCell};

pub(in crate::report) static REPORT: Report = Report {
    name: "maxima",
    about: "the worst instance and the worst draw, by size and overall",
    sql: include_str!("../../../queries/maxima.sql"),
    takes_measure: false,
    complete: |_, _| Ok(()),
    tables: |rows, selection| {
        per_noise(rows, selection, |noise, rows, selection| {
            let mut table = table(noise, &displayed_rows(rows), selection);
            table.add_note(undefined_note(
                &overall(rows),
                |row| row.draws,
                |row| row.undefined,
            ));
            table
        })
    },
    needs: NEEDS_ERRORS,
};

#[derive(Deserialize)]
pub(in crate::report) struct Row {
    pub noise: String,
    n: SizeLabel,
    pub solver: String,
    pub max_instance_error: Option<f64>,
    pub worst_instance: Option<String>,
    pub max_draw_error: Option<f64>,
    worst_repeat: Option<i64>,
    worst_draw_instance: Option<String>,
    worst_draw: Option<i64>,
    undefined: i64,
    draws: i64,
    coverage: f64,
    stability: Option<f64>,
    pooled_error: Option<f64>,
    by_instance: InstanceResults,
}

solver_row!(Row, errors);

impl Row {
    fn worst_draw(&self) -> Option<DrillTarget> {
        let run = RunKey {
            instance: self.worst_draw_instance.clone()?,
            solver: self.solver.clone(),
            repeat: self.worst_repeat?,
        };
        Some(DrillTarget::Draw(run, self.noise.clone(), self.worst_draw?))
    }
}

pub(crate) fn table(noise: &str, rows: &[&Row], selection: &Selection) -> Table {
    let groups = RowGroups::by(rows, |row| row.n.clone());
    let deltas = groups.cells(ERROR_PLACES, Aggregation::MaxDelta, |row| {
        row.max_instance_error
    });
    let errors = groups.cells(ERROR_PLACES, Aggregation::MaxOther, |row| {
        row.max_draw_error
    });
    let of_worst_draw = |(cell, row): (TableCell, &&Row)| TableCell {
        target: row.worst_draw().map(Into::into),
        ..cell
    };
    let draw = |row: &&Row| match (row.worst_draw, &row.worst_draw_instance) {
        (Some(draw), Some(instance)) => TableCell::text(format!("{draw} of {instance}")),
        _ => TableCell::default(),
    };

    let title = format!(
        "Error maxima per instance and per draw: {}",
        selection.describe(noise)
    );
    let mut table = by_size_and_solver(title, rows);
    table.add_column("worst Δ", deltas);
    table.column("on instance", |row| {
        let name = row.worst_instance.as_deref();
        name.map(TableCell::instance).unwrap_or_default()
    });
    table.add_column(
        "worst error",
        errors.into_iter().zip(rows).map(of_worst_draw),
    );
    table.add_column(
        "on draw",
        rows.iter().map(draw).zip(rows).map(of_worst_draw),
    );
    table.notes.extend(groups.reversal_note());
    show_coverage(&mut table, rows);
    table.link_rows(|row| subset_of(row, noise, Measure::Delta), &[]);
    table.finish()
}
