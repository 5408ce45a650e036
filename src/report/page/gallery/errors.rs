//! The plots of relative errors: by size, by TF and RDD, and as a distribution.

use std::ops::Range;

use anyhow::Result;
use serde::Deserialize;
use serde_json::json;

use super::collection::{Gallery, SHARES};
use crate::report::named::layout::displayed_rows;
use crate::report::named::{cells, stability};
use crate::report::page::chart::ChartAxis;
use crate::report::page::document::Figure;
use crate::report::page::heat_map::heat_map;
use crate::report::page::plots::{self, CurveStep};
use crate::report::ranking::SolverRow;
use crate::report::rows::{having, rows_of};
use crate::store::Store;

/// The range of errors that `distribution.sql` divides into bins.
const ERRORS: Range<f64> = -0.5..3.0;

#[derive(Deserialize)]
pub(in crate::report) struct ErrorRow {
    noise: String,
    solver: String,
    error: f64,
    share: f64,
}

impl Gallery<'_> {
    pub fn plot_sizes(&mut self, noise: &str, rows: &[&stability::Row]) -> Result<()> {
        if rows.iter().all(|row| row.stability.is_none()) {
            return Ok(());
        }

        let title = format!("Stability by size: {}", self.selection.describe(noise));
        let caption = "Dots are S, bars its 95% interval, and crosses the published values where \
                       the study has the paper's design.";

        let rows = having(&displayed_rows(rows), |row| {
            self.solvers.contains(&row.solver)
        });

        let columns = ["n", "solver", "stability", "ci_low", "ci_high", "published"];
        let data = rows_of(&columns, &rows, |row| {
            json!([
                row.n.to_string(),
                row.solver,
                row.stability,
                row.ci_low,
                row.ci_high,
                row.published
            ])
        });
        let figure = Figure::new(format!("stability-{noise}"), title, caption);
        self.add(figure, data, |title, palette, marks| {
            plots::stability_by_size(title, &rows, palette, marks)
        })
    }

    pub fn plot_cells(&mut self, noise: &str, all: &[&cells::Row]) -> Result<()> {
        for solver in self.solvers.clone() {
            let own = having(all, |row| row.solver == solver);
            if own.is_empty() {
                continue;
            }

            let title = format!("S of {solver}");
            let mut caption = format!("Under {noise} noise");
            if !own.iter().all(|row| row.is_complete()) {
                caption += "; * lacks results";
            }

            let data = rows_of(&["solver", "tf", "rdd", "stability"], &own, |row| {
                json!([row.solver, row.tf, row.rdd, row.stability])
            });
            let figure = Figure::new(format!("cells-{noise}-{solver}"), title, caption);
            self.add(figure, data, |title, _, marks| {
                heat_map(title, &own, all, marks)
            })?;
        }
        Ok(())
    }

    pub fn read_errors(&self, store: &mut Store) -> Result<Vec<ErrorRow>> {
        self.read(store, include_str!("../../../../queries/distribution.sql"))
    }

    pub fn plot_errors(&mut self, noise: &str, errors: &[ErrorRow]) -> Result<()> {
        let rows = errors.iter().filter(|row| row.noise == noise);
        let steps: Vec<CurveStep<'_>> = rows
            .map(|row| CurveStep::new(&row.solver, row.error, row.share))
            .collect();
        if steps.is_empty() {
            return Ok(());
        }

        let title = format!("Distribution of errors: {}", self.selection.describe(noise));
        let caption =
            "A curve that rises sooner is better. What it lacks at the right edge lies beyond it.";
        let x = ChartAxis::numeric("relative error on one draw", ERRORS);
        let y = ChartAxis::numeric("share of draws at or below", SHARES);
        let figure = Figure::new(format!("errors-{noise}"), title, caption);
        self.add_steps(figure, ["error", "share"], steps, [&x, &y], Some(0.0))
    }
}
