//! The `quality` report: the nominal, predicted and realised costs of each solver's schedules.

use engine::model::Objective;
use serde::Deserialize;

use super::definition::Report;
use super::layout::{by_size_and_solver, displayed_rows, per_noise, subset_of};
use crate::report::measure::Measure;
use crate::report::ranking::{Aggregation, InstanceResults, RowGroups, show_coverage, solver_row};
use crate::report::rows::{SizeLabel, decode, grouped};
use crate::report::selection::Selection;
use crate::report::table::{COST_PLACES, Table, TableCell};

/// The decimal places of the percentage over a published cost. Good solvers differ by hundredths of a percent.
const EXCESS_PLACES: usize = 3;

pub(in crate::report) static REPORT: Report = Report {
    name: "quality",
    about: "nominal cost against the best of any run, predicted and realised cost, and the certified gap",
    sql: include_str!("../../../queries/quality.sql"),
    takes_measure: false,
    complete: |_, _| Ok(()),
    tables: |rows, selection| {
        let mut tables = per_noise(rows, selection, table)?;
        tables.extend(nominal_table(&decode(rows)?, selection));
        Ok(tables)
    },
    needs: "it needs a solver",
};

#[derive(Deserialize)]
pub(in crate::report) struct Row {
    /// The noise's name, or `None` in a study with no noise.
    noise: Option<String>,
    n: SizeLabel,
    pub solver: String,
    pub cost: Option<f64>,
    excess: Option<f64>,
    expected_cost: Option<f64>,
    realised_cost: Option<f64>,
    p95_cost: Option<f64>,
    gap: Option<f64>,
    proved: Option<f64>,
    published_excess: Option<f64>,
    at_published: Option<f64>,
    below_published: Option<f64>,
    cost_proved: Option<f64>,
    runs: f64,
    coverage: f64,
    by_instance: InstanceResults,
}

solver_row!(Row);

fn table(noise: &str, all: &[&Row], selection: &Selection) -> Table {
    let rows = displayed_rows(all);
    let groups = RowGroups::by(&rows, |row| row.n.clone());
    let costs =
        |figure: fn(&Row) -> Option<f64>| groups.cells(COST_PLACES, Aggregation::Whole, figure);
    // E and its bound belong to the Erlang model, and say nothing of another noise.
    let has_formula = !selection.has_shops || rows.iter().any(|row| row.expected_cost.is_some());
    let model_applies = has_formula && (noise.is_empty() || selection.is_erlang(noise));

    let title = match noise {
        "" if selection.study.objective == Objective::Late => "Mean cost".into(),
        "" => format!("Mean cost: {}", selection.study.objective),
        noise => format!("Mean cost: {}", selection.describe_noise(noise)),
    };
    let mut table = by_size_and_solver(title, &rows);
    table.add_column("nominal", costs(|row| row.cost));
    table.column("pooled excess", |row| TableCell::percent(row.excess, 1));
    table.add_note(
        "The pooled excess is the sum of the nominal costs over the sum of the best that any run \
         found, less 1. Costly instances weigh more in it than in a mean relative deviation.",
    );
    let expected = if model_applies {
        "predicted E"
    } else {
        "Erlang E"
    };
    if has_formula {
        table.add_column(expected, costs(|row| row.expected_cost));
    }
    if !noise.is_empty() {
        table.add_column("realised", costs(|row| row.realised_cost));
        table.add_column("95th pct.", costs(|row| row.p95_cost));
    }

    if model_applies {
        table.column("gap", |row| TableCell::percent(row.gap, 2));
        table.fixed("proved", 0, |row| row.proved);
        let realised = match noise {
            "" => "",
            _ => ", and the realised cost is over the noise's draws",
        };
        table.add_note(format!(
            "E is predicted by the Erlang model{realised}. The gap is how far E may be from the \
             least possible, and proved counts the runs that reach it. Both need the bound of a \
             robust solver."
        ));
    } else if has_formula {
        table.add_note(
            "The realised cost is over this noise's draws. E is under the Erlang model, and is no \
             prediction for them. No bound is known under this noise.",
        );
    }
    show_coverage(&mut table, &rows);

    let measures = [
        (expected, Measure::Expected),
        ("gap", Measure::Expected),
        ("realised", Measure::Realised),
        ("95th pct.", Measure::P95),
    ];
    table.link_rows(|row| subset_of(row, noise, Measure::Cost), &measures);
    table.finish()
}

/// Builds the table that compares nominal costs with bounds and published values. `None` if there are neither.
fn nominal_table(all: &[Row], selection: &Selection) -> Option<Table> {
    let rows = displayed_rows(&grouped(all, |row| &row.noise).first()?.rows);
    let has_published = rows.iter().any(|row| row.at_published.is_some());
    let has_bounds = rows.iter().any(|row| row.cost_proved.is_some());
    if !has_published && !has_bounds {
        return None;
    }

    let title = format!("Nominal cost: {}", selection.study.objective.description());
    let mut table = by_size_and_solver(title, &rows);
    table.fixed("runs", 0, |row| Some(row.runs));
    table.fixed("cost proved", 0, |row| row.cost_proved);
    let source = if selection.has_shops {
        "search"
    } else {
        "dp or exact"
    };
    table.add_note(format!(
        "A cost is proved where it reaches a bound from {source}."
    ));
    if has_published {
        table.column("pooled over published", |row| {
            TableCell::percent(row.published_excess, EXCESS_PLACES)
        });
        table.add_note(
            "The excess over the published values is pooled: a ratio of sums, and not a mean \
             relative deviation.",
        );
        table.fixed("at published", 0, |row| row.at_published);
        table.fixed("below published", 0, |row| row.below_published);
    }
    show_coverage(&mut table, &rows);
    table.link_rows(|row| subset_of(row, "", Measure::Cost), &[]);
    Some(table.finish())
}
