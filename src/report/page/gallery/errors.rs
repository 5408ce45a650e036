//! The plots of the errors against a reference.

use std::ops::Range;

use anyhow::Result;
use serde::Deserialize;
use serde_json::json;

use super::collection::{Gallery, SHARES};
use crate::report::named::layout::displayed_rows;
use crate::report::named::{cells, stability};
use crate::report::page::chart::ChartAxis;
use crate::report::page::heat_map::heat_map;
use crate::report::page::plots::{self, CurveStep};
use crate::report::ranking::SolverRow;
use crate::report::rows::{decode, having, rows_of};
use crate::store::Store;

/// The range that `distribution.sql` puts into bins.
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
        let svg = plots::stability_by_size(&title, &rows, &self.palette, &mut self.marks)?;
        let columns = ["n", "solver", "stability", "ci_low", "ci_high", "published"];
        let data = rows_of(&columns, rows, |row| {
            json!([
                row.n.to_string(),
                row.solver,
                row.stability,
                row.ci_low,
                row.ci_high,
                row.published
            ])
        });
        self.add(&format!("stability-{noise}"), title, caption, svg, data);
        Ok(())
    }

    pub fn plot_cells(&mut self, noise: &str, rows: &[&cells::Row]) -> Result<()> {
        let solvers = self.solvers.clone();
        solvers
            .iter()
            .try_for_each(|solver| self.plot_cells_of(noise, solver, rows))
    }

    fn plot_cells_of(&mut self, noise: &str, solver: &str, all: &[&cells::Row]) -> Result<()> {
        let own = having(all, |row| row.solver == solver);
        if own.is_empty() {
            return Ok(());
        }

        let title = format!("S of {solver}");
        let mut caption = format!("Under {noise} noise");
        if !own.iter().all(|row| row.is_complete()) {
            caption += "; * lacks results";
        }
        let svg = heat_map(&title, &own, all, &mut self.marks)?;
        let data = rows_of(&["solver", "tf", "rdd", "stability"], own, |row| {
            json!([row.solver, row.tf, row.rdd, row.stability])
        });
        self.add(
            &format!("cells-{noise}-{solver}"),
            title,
            &caption,
            svg,
            data,
        );
        Ok(())
    }

    pub fn read_errors(&self, store: &mut Store) -> Result<Vec<ErrorRow>> {
        let sql = include_str!("../../../../queries/distribution.sql");
        decode(&self.selection.rows_of_solvers(store, sql, &self.solvers)?)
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
        let svg = self.draw_steps(&title, &steps, [&x, &y], Some(0.0))?;
        let data = self.data_of_steps(["error", "share"], &steps);
        self.add(&format!("errors-{noise}"), title, caption, svg, data);
        Ok(())
    }
}
