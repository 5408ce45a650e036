//! The `stability` report: the mean relative error S with its interval, and other summaries of the errors.

use anyhow::Result;
use engine::stats::interval::MIN_SAMPLE_SIZE;
use serde::Deserialize;

use super::definition::{NEEDS_ERRORS, Report};
use super::layout::{
    by_size_and_solver, displayed_rows, fill_intervals, overall, per_noise, subset_of,
};
use crate::definition::Reference;
use crate::report::drill::DrillTarget;
use crate::report::measure::Measure;
use crate::report::ranking::{Aggregation, InstanceResults, RowGroups, show_coverage, solver_row};
use crate::report::rows::{SizeLabel, decode, fill_column, remove_column};
use crate::report::selection::Selection;
use crate::report::table::{ERROR_PLACES, Table, TableCell};
use crate::store::Rows;

pub(in crate::report) static REPORT: Report = Report {
    name: "stability",
    about: "S with a 95% interval, the median Δ, the pooled and RMS errors, and the undefined count",
    sql: include_str!("../../../queries/stability.sql"),
    takes_measure: false,
    complete: |rows, selection| {
        fill_intervals(rows, "deltas", selection.study.seed)?;
        fill_published(rows, selection)
    },
    tables: |rows, selection| per_noise(rows, selection, table),
    needs: NEEDS_ERRORS,
};

#[derive(Deserialize)]
pub(in crate::report) struct Row {
    pub noise: String,
    pub reference: Reference,
    pub n: SizeLabel,
    pub solver: String,
    pub stability: Option<f64>,
    pub ci_low: Option<f64>,
    pub ci_high: Option<f64>,
    pub median: Option<f64>,
    pub pooled_error: Option<f64>,
    rms_error: Option<f64>,
    pub undefined: i64,
    pub draws: i64,
    pub coverage: f64,
    pub published: Option<f64>,
    #[serde(default)]
    negative_share: Option<f64>,
    by_instance: InstanceResults,
}

solver_row!(Row, errors);

impl Row {
    pub fn target(&self) -> DrillTarget {
        DrillTarget::Instances(subset_of(self, &self.noise, Measure::Delta))
    }
}

/// Fills in the paper's values of S, and removes `negative_share` from a study that has no shops.
pub(in crate::report) fn fill_published(rows: &mut Rows, selection: &Selection) -> Result<()> {
    if !selection.has_shops {
        remove_column(rows, "negative_share");
    }
    let published = |row: &Row| selection.published(&row.noise, row.reference, &row.solver, &row.n);
    let decoded = decode(rows)?;
    fill_column(rows, "published", decoded.iter().map(published))
}

fn table(noise: &str, all: &[&Row], selection: &Selection) -> Table {
    let rows = displayed_rows(all);
    let groups = RowGroups::by(&rows, |row| row.n.clone());
    let errors =
        |summary, figure: fn(&Row) -> Option<f64>| groups.cells(ERROR_PLACES, summary, figure);

    let mut table = by_size_and_solver(format!("Stability: {}", selection.describe(noise)), &rows);
    table.add_column("S", errors(Aggregation::MeanDelta, |row| row.stability));
    table.column("95% interval", |row| {
        TableCell::interval(row.ci_low, row.ci_high, ERROR_PLACES)
    });
    table.add_column(
        "median Δ",
        errors(Aggregation::MedianDelta, |row| row.median),
    );
    table.add_column("pooled", errors(Aggregation::Whole, |row| row.pooled_error));
    table.add_column("RMS", errors(Aggregation::MeanOther, |row| row.rms_error));
    table.count("undefined", |row| row.undefined);

    table.add_note(
        "S is the mean over instances of Δ, an instance's mean error; the interval is that of \
         this mean. Only the pooled error includes undefined draws.",
    );
    if rows.iter().any(|row| row.ci_low.is_none()) {
        table.add_note(format!(
            "A dash: S needs an instance with a defined error, and its interval needs {MIN_SAMPLE_SIZE}."
        ));
    }
    table.notes.extend(groups.reversal_note());
    note_negative_errors(&mut table, all, selection);
    show_coverage(&mut table, &rows);
    table.link_rows(|row| subset_of(row, noise, Measure::Delta), &[]);
    table.finish()
}

/// Adds a note on how often runs beat the `best` reference, which shows whether its search is strong enough.
pub(in crate::report) fn note_negative_errors(
    table: &mut Table,
    all: &[&Row],
    selection: &Selection,
) {
    if !selection.has_shops || selection.reference != Reference::Best {
        return;
    }
    let share = |row: &&Row| {
        format!(
            "{} {}",
            row.solver,
            TableCell::percent(row.negative_share, 1).text
        )
    };
    let shares: Vec<String> = overall(all).iter().map(share).collect();
    table.add_note(format!(
        "Draws on which a run beats the reference, and has a negative error: {}. If there are many, \
         raise `effort` under [reference_search] in a new study.",
        shares.join("; ")
    ));
}
