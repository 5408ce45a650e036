//! The `sweep` report: a measure at each level of a grid of noises.

use serde::Deserialize;

use super::definition::Report;
use super::layout::{HIDDEN_LOSSES, fill_intervals};
use crate::report::drill::InstanceSubset;
use crate::report::rows::{decode, grouped, having};
use crate::report::selection::Selection;
use crate::report::table::{Table, TableBuilder, TableCell};

pub(in crate::report) static REPORT: Report = Report {
    name: "sweep",
    about: "a measure at each level of a grid of noises, with its interval",
    sql: include_str!("../../../queries/sweep.sql"),
    takes_measure: true,
    complete: |rows, selection| fill_intervals(rows, "by_instance", selection.study.seed).map(drop),
    tables: |rows, selection| {
        let rows: Vec<Row> = decode(rows)?;
        let curves = grouped(&rows, Row::curve);
        Ok(curves
            .iter()
            .map(|curve| table(&curve.rows, selection))
            .collect())
    },
    needs: "it needs a solver and a noise with a list, such as cv = [0.1, 0.2, 0.4], and for Δ a reference",
};

#[derive(Deserialize)]
pub(in crate::report) struct Row {
    family: String,
    pub parameter: String,
    pub level: f64,
    pub noise: String,
    pub solver: String,
    pub mean: Option<f64>,
    pub ci_low: Option<f64>,
    pub ci_high: Option<f64>,
    /// The values of the grid's other parameters, as in "bias=1.2".
    fixed: Option<String>,
    instances: i64,
    undefined_instances: i64,
    pub coverage: f64,
    /// 1 if the solver has draws with an undefined error and another solver has a smaller pooled error, else 0.
    pub hides_losses: i64,
}

impl Row {
    /// Returns the name of the curve that the row belongs to, such as "cv of wide at bias=1.2".
    pub fn curve(&self) -> String {
        format!("{} of {}", self.parameter, self.noises())
    }

    pub fn subset(&self, selection: &Selection) -> InstanceSubset {
        InstanceSubset::of(&self.solver, &self.noise).by(selection.measure.clone())
    }

    fn noises(&self) -> String {
        match &self.fixed {
            Some(fixed) => format!("{} at {fixed}", self.family),
            None => self.family.clone(),
        }
    }

    pub fn title(&self, selection: &Selection) -> String {
        let mut about = selection.describe_measure(&self.noises());
        if !selection.measure.has_noise() {
            about = format!("noise {}, {about}", self.noises());
        }
        format!("Sweep of {}: {about}", self.parameter)
    }
}

fn table(rows: &[&Row], selection: &Selection) -> Table {
    let measure = &selection.measure;
    let places = measure.places();
    let mean = |row: &Row| {
        // Means over different instances say nothing of which solver is better.
        let rivals = having(rows, |other| other.level == row.level);
        let are_alike = rivals
            .iter()
            .all(|it| it.coverage == 1.0 && it.undefined_instances == 0);
        TableCell {
            is_best: are_alike
                && row.hides_losses == 0
                && rivals.len() > 1
                && rivals.iter().all(|it| row.mean <= it.mean),
            ..TableCell::fixed(row.mean, places)
        }
    };

    let mut table = TableBuilder::new(rows[0].title(selection), 2, rows);
    table.number(&rows[0].parameter, |row| row.level);
    table.text("solver", |row| &row.solver);
    table.column(&format!("mean {}", measure.label()), mean);
    table.column("95% interval", |row| {
        TableCell::interval(row.ci_low, row.ci_high, places)
    });
    table.count("instances", |row| row.instances);
    table.link_rows(|row| row.subset(selection), &[]);

    table.add_note(
        "Each level has the same random numbers. The intervals are over the instances, so two may overlap \
         where `report compare`, which pairs the instances, still tells the solvers apart.",
    );
    if rows.iter().any(|row| row.hides_losses > 0) {
        table.add_note(HIDDEN_LOSSES);
    }
    if rows.iter().any(|row| row.coverage < 1.0) {
        table.column("coverage", |row| TableCell::coverage(row.coverage));
    }
    if table.count_if_any("undefined", |row| row.undefined_instances) {
        table.add_note("An undefined instance has no value of the measure, and is left out.");
    }
    table.finish()
}
