//! The `risk` report: the mean, the tail and the maximum of the cost over the draws.

use serde::Deserialize;

use super::definition::Report;
use super::layout::{by_size_and_solver, displayed_rows, per_noise, subset_of};
use crate::report::measure::Measure;
use crate::report::ranking::{Aggregation, InstanceResults, RowGroups, show_coverage, solver_row};
use crate::report::rows::SizeLabel;
use crate::report::selection::Selection;
use crate::report::table::{COST_PLACES, Table};

pub(in crate::report) static REPORT: Report = Report {
    name: "risk",
    about: "the mean, the tail and the worst of the cost over the draws, late jobs, and how far starts move",
    sql: include_str!("../../../queries/risk.sql"),
    takes_measure: false,
    complete: |_, _| Ok(()),
    tables: |rows, selection| per_noise(rows, selection, table),
    needs: "it needs a solver and a noise",
};

#[derive(Deserialize)]
pub(in crate::report) struct Row {
    pub noise: String,
    n: SizeLabel,
    pub solver: String,
    pub mean: Option<f64>,
    pub p95: Option<f64>,
    pub cvar95: Option<f64>,
    pub worst: Option<f64>,
    late_jobs: Option<f64>,
    pub start_deviation: Option<f64>,
    coverage: f64,
    by_instance: InstanceResults,
}

solver_row!(Row);

fn table(noise: &str, all: &[&Row], selection: &Selection) -> Table {
    let rows = displayed_rows(all);
    let groups = RowGroups::by(&rows, |row| row.n.clone());
    let figures =
        |figure: fn(&Row) -> Option<f64>| groups.cells(COST_PLACES, Aggregation::Whole, figure);

    let mut table = by_size_and_solver(format!("Risk: {}", selection.describe_noise(noise)), &rows);
    table.add_column("mean", figures(|row| row.mean));
    table.add_column("p95", figures(|row| row.p95));
    table.add_column("cvar95", figures(|row| row.cvar95));
    table.add_column("worst", figures(|row| row.worst));
    table.add_column("late jobs", figures(|row| row.late_jobs));
    table.add_column("start deviation", figures(|row| row.start_deviation));

    table.add_note(
        "Each figure is over one run's draws, and then averaged over the runs. 95% of the draws \
         cost at most p95, and cvar95 is the mean of the worst 5%. The start deviation is how far a step \
         starts from its nominal start, on average.",
    );
    show_coverage(&mut table, &rows);

    let measures = [
        ("p95", Measure::P95),
        ("cvar95", Measure::Cvar95),
        ("worst", Measure::Cvar95),
        ("start deviation", Measure::StartDeviation),
    ];
    table.link_rows(|row| subset_of(row, noise, Measure::Realised), &measures);
    table.finish()
}
