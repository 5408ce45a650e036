//! The `instances` report: each solver's value on each instance, the worst first.

use serde::Deserialize;

use super::definition::Report;
use super::layout::per_noise;
use crate::report::drill::{DrillTarget, RunKey};
use crate::report::measure::Measure;
use crate::report::rows::{SizeLabel, text_or_empty};
use crate::report::selection::Selection;
use crate::report::table::{COST_PLACES, Table, TableBuilder, TableCell};

pub(in crate::report) static REPORT: Report = Report {
    name: "instances",
    about: "each solver's value on each instance, the worst first",
    sql: include_str!("../../../queries/instances.sql"),
    takes_measure: true,
    complete: |_, _| Ok(()),
    tables: |rows, selection| per_noise(rows, selection, table),
    needs: "it needs runs, and for Δ a noise and a reference",
};

#[derive(Deserialize)]
pub(in crate::report) struct Row {
    /// The noise's name, or an empty string for a measure that has no noise.
    #[serde(deserialize_with = "text_or_empty")]
    pub noise: String,
    pub instance: String,
    n: SizeLabel,
    pub solver: String,
    pub value: Option<f64>,
    baseline_value: Option<f64>,
    pub difference: Option<f64>,
    cost: Option<f64>,
    best_known: Option<f64>,
    runs: i64,
    failed: i64,
}

impl Row {
    /// Returns what the row links to: its run if it has only one, and otherwise its instance.
    fn target(&self) -> DrillTarget {
        if self.runs > 1 {
            return DrillTarget::Instance(self.instance.clone());
        }
        DrillTarget::Run(RunKey {
            instance: self.instance.clone(),
            solver: self.solver.clone(),
            repeat: 1,
        })
    }
}

fn table(noise: &str, rows: &[&Row], selection: &Selection) -> Table {
    let measure = &selection.measure;
    let places = measure.places();
    let linked = |value: fn(&Row) -> Option<f64>, places: usize| {
        move |row: &Row| TableCell::fixed(value(row), places).link_to(row.target())
    };

    let title = format!(
        "Instances, the worst first: {}",
        selection.describe_measure(noise)
    );
    let mut table = TableBuilder::new(title, 3, rows);
    table.column("instance", |row| TableCell::instance(&row.instance));
    table.number("n", |row| &row.n);
    table.text("solver", |row| &row.solver);
    table.column(&measure.label(), linked(|row| row.value, places));
    if let Some(baseline) = selection.baseline() {
        let header = format!("of {baseline}");
        table.column(&header, linked(|row| row.baseline_value, places));
        table.column("difference", linked(|row| row.difference, places));
    }
    if *measure != Measure::Cost {
        table.column("nominal cost", linked(|row| row.cost, COST_PLACES));
    }
    table.fixed("best found", COST_PLACES, |row| row.best_known);
    if rows.iter().any(|row| row.failed > 0) {
        table.column("failed runs", |row| {
            TableCell::count(row.failed).link_to(row.target())
        });
    }

    table.add_note(
        "Each figure is a mean over the solver's repeats. The best found is the least nominal cost of any run.",
    );
    if rows.iter().any(|row| row.value.is_none()) {
        table.add_note("A dash: a run failed or is not scored yet, or the value is undefined.");
    }
    table.finish()
}
