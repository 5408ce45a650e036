//! The `parameters` report: the results of a grid of solvers, grouped by each value of each parameter.

use anyhow::Result;
use engine::text::count;
use serde::Deserialize;

use super::definition::Report;
use super::layout::fill_intervals;
use crate::definition::{Solver, grid_label};
use crate::report::drill::InstanceSubset;
use crate::report::rows::{decode, grouped, having, text_or_empty};
use crate::report::selection::Selection;
use crate::report::table::{Table, TableBuilder, TableCell};

pub(in crate::report) static REPORT: Report = Report {
    name: "parameters",
    about: "a grid of solvers by each parameter's value, with the spread between seeds and between settings",
    sql: include_str!("../../../queries/parameters.sql"),
    takes_measure: true,
    complete: |rows, selection| fill_intervals(rows, "by_instance", selection.study.seed).map(drop),
    tables,
    needs: "it needs a solver with a list, such as c = [0.6, 0.8], and an instance that all of that grid has finished",
};

#[derive(Deserialize)]
pub(in crate::report) struct Row {
    #[serde(deserialize_with = "text_or_empty")]
    pub noise: String,
    pub family: String,
    pub parameter: String,
    value: serde_json::Value,
    pub mean: f64,
    pub ci_low: Option<f64>,
    pub ci_high: Option<f64>,
    instances: i64,
    seed_sd: Option<f64>,
    setting_sd: Option<f64>,
}

impl Row {
    pub fn label(&self) -> String {
        grid_label(&self.value)
    }

    /// Returns the filter that selects the grid's solvers with this row's parameter value.
    pub fn subset(&self, selection: &Selection) -> InstanceSubset {
        let solvers = &selection.study.solvers;
        let value_of = |solver: &Solver| {
            let place = solver.grid_place().filter(|it| it.family == self.family)?;
            place.values.get(&self.parameter).map(grid_label)
        };
        let wanted = self.label();

        let members = solvers
            .iter()
            .filter(|it| value_of(it).as_ref() == Some(&wanted));
        InstanceSubset {
            solvers: members.map(|it| it.name.clone()).collect(),
            noise: self.noise.clone(),
            ..InstanceSubset::default()
        }
    }
}

fn tables(rows: &crate::store::Rows, selection: &Selection) -> Result<Vec<Table>> {
    let rows: Vec<Row> = decode(rows)?;
    let grids = grouped(&rows, |row| (&row.noise, &row.family));
    Ok(grids
        .iter()
        .map(|grid| table(&grid.rows, selection))
        .collect())
}

fn table(rows: &[&Row], selection: &Selection) -> Table {
    let first = rows[0];
    let places = selection.measure.places();
    let mean = |row: &Row| {
        let rivals = having(rows, |other| other.parameter == row.parameter);
        TableCell {
            is_best: rivals.len() > 1 && rivals.iter().all(|other| row.mean <= other.mean),
            ..TableCell::fixed(Some(row.mean), places)
        }
    };

    let title = format!(
        "Parameters of {}: {}",
        first.family,
        selection.describe_measure(&first.noise)
    );
    let mut table = TableBuilder::new(title, 2, rows);
    table.text("parameter", |row| &row.parameter);
    table.text("value", Row::label);
    table.column(&format!("mean {}", selection.measure.label()), mean);
    table.column("paired 95% interval", |row| {
        TableCell::interval(row.ci_low, row.ci_high, places)
    });
    table.fixed("sd of seeds", places, |row| row.seed_sd);
    table.fixed("sd of settings", places, |row| row.setting_sd);
    table.link_rows(|row| row.subset(selection), &[]);

    table.add_note(format!(
        "On the {} that the whole grid has finished, and averaged over its other parameters. Both standard \
         deviations are within one instance: between a solver's repeats, and between the parameter's values.",
        count(first.instances, "instance")
    ));
    table.add_note(
        "The intervals leave out the differences between instances, so they serve to compare one \
         parameter's values. One that excludes the average of those values' means differs from it.",
    );
    if rows.iter().any(|row| row.seed_sd.is_none()) {
        table.add_note("The spread between seeds needs `repeats` of 2 or more.");
    }
    table.finish()
}
