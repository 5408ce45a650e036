//! The instances behind a mean, the worst first.

use serde::Deserialize;

use super::definition::Report;
use super::layout::per_noise;
use crate::report::drill::{DrillTarget, RunKey};
use crate::report::measure::Measure;
use crate::report::rows::{SizeLabel, text_or_empty};
use crate::report::selection::Selection;
use crate::report::table::{COST_PLACES, Table, TableCell};

pub(in crate::report) static REPORT: Report = Report {
    name: "instances",
    about: "each solver's value on each instance, the worst first",
    sql: include_str!("../../../queries/instances.sql"),
    measure: Some(|selection| selection.measure.clone()),
    complete: |_, _| Ok(()),
    tables: |rows, selection| {
        per_noise(
            rows,
            |row: &Row| &row.noise,
            |noise, rows| table(noise, rows, selection),
        )
    },
    needs: "it needs runs, and for Δ a noise and a reference",
};

#[derive(Deserialize)]
pub(in crate::report) struct Row {
    /// It is empty for a measure that has no noise.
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
    /// The run where there is only one, and otherwise the instance with all its runs.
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
    let figures = |figure: fn(&Row) -> Option<f64>, places: usize| {
        rows.iter()
            .map(move |row| TableCell::fixed(figure(row), places).link_to(row.target()))
    };
    let instance = |row: &&Row| {
        TableCell::text(&row.instance).link_to(DrillTarget::Instance(row.instance.clone()))
    };

    let title = format!(
        "Instances, the worst first: {}",
        selection.describe_measure(noise)
    );
    let mut table = Table::new(title, 3, &[]);
    table.add_column("instance", rows.iter().map(instance));
    table.add_column(
        "n",
        rows.iter().map(|row| TableCell::number(row.n.to_string())),
    );
    table.add_column(
        "solver",
        rows.iter().map(|row| TableCell::text(&row.solver)),
    );
    table.add_column(&measure.label(), figures(|row| row.value, measure.places()));
    if let Some(baseline) = selection.baseline() {
        let header = format!("of {baseline}");
        table.add_column(&header, figures(|row| row.baseline_value, measure.places()));
        table.add_column(
            "difference",
            figures(|row| row.difference, measure.places()),
        );
    }
    if *measure != Measure::Cost {
        table.add_column("nominal cost", figures(|row| row.cost, COST_PLACES));
    }
    let best = |row: &&Row| TableCell::fixed(row.best_known, COST_PLACES);
    table.add_column("best found", rows.iter().map(best));

    if rows.iter().any(|row| row.failed > 0) {
        let failed = |row: &&Row| TableCell::count(row.failed).link_to(row.target());
        table.add_column("failed runs", rows.iter().map(failed));
    }
    table.add_note(
        "Each figure is a mean over the solver's repeats. The best found is the least nominal cost of any run.",
    );
    if rows.iter().any(|row| row.value.is_none()) {
        table.add_note("A dash: a run failed or is not scored yet, or the value is undefined.");
    }
    table
}
