//! The plots of each solver's risk and mean rank.

use anyhow::Result;
use serde_json::json;

use super::collection::Gallery;
use crate::report::drill::{DrillTarget, InstanceSubset};
use crate::report::measure::Measure;
use crate::report::named::layout::overall;
use crate::report::named::{ranks, risk};
use crate::report::page::critical_difference::critical_difference;
use crate::report::page::document::Figure;
use crate::report::page::points::PlotPoint;
use crate::report::page::ranges::{Marker, RangeLine, RangePlot};
use crate::report::ranking::{SolverRow, comparable_rows};
use crate::report::rows::{Group, grouped, having, rows_of};

fn realised(row: &risk::Row) -> DrillTarget {
    DrillTarget::Instances(InstanceSubset::of(&row.solver, &row.noise).by(Measure::Realised))
}

impl Gallery<'_> {
    pub fn plot_risks(&mut self, rows: &[risk::Row]) -> Result<()> {
        for noise in grouped(rows, |row| row.noise.as_str()) {
            let rows = having(&overall(&noise.rows), |row| row.mean.is_some());

            let title = format!("Risk: {}", self.selection.describe_noise(noise.key));
            let caption = "From the mean cost over the draws to the worst; further left is better, and * lacks results.";
            let line = |row: &&risk::Row| RangeLine {
                name: row.solver.clone(),
                solver: row.solver.clone(),
                is_partial: !row.is_complete(),
                values: vec![row.mean, row.p95, row.cvar95, row.worst],
                target: realised(row),
            };
            let plot = RangePlot {
                axis: "cost, averaged over the runs",
                figures: &[
                    ("mean", Marker::Dot),
                    ("p95", Marker::Ring),
                    ("cvar95", Marker::Triangle),
                    ("worst", Marker::Cross),
                ],
                shows_zero: false,
                lines: rows.iter().map(line).collect(),
            };
            let figure = Figure::new(format!("risk-{}", noise.key), title, caption);
            self.add_ranges(figure, "solver", plot)?;
        }
        Ok(())
    }

    /// Plots mean cost against start deviation, for the solvers that have results on the same instances.
    pub fn plot_trade_offs(&mut self, rows: &[risk::Row]) -> Result<()> {
        for Group { key: noise, rows } in grouped(rows, |row| row.noise.as_str()) {
            let mut points = Vec::new();
            for row in comparable_rows(&overall(&rows)) {
                if let Some((x, y)) = row.start_deviation.zip(row.mean)
                    && self.solvers.contains(&row.solver)
                {
                    points.push(PlotPoint {
                        solver: &row.solver,
                        x,
                        y,
                        interval: None,
                        target: Some(realised(row)),
                    });
                }
            }
            if points.len() < 2 {
                continue;
            }

            let title = format!(
                "Cost against start deviation: {}",
                self.selection.describe_noise(noise)
            );
            let caption = "Lower costs less, and further left keeps closer to the planned starts.";

            let data = rows_of(
                &["solver", "start_deviation", "realised_cost"],
                &points,
                |it| json!([it.solver, it.x, it.y]),
            );
            let figure = Figure::new(format!("cost-and-deviation-{noise}"), title, caption);
            let axes = ["start deviation", "realised cost"];
            self.add_curves(figure, data, &points, axes, &[])?;
        }
        Ok(())
    }

    pub fn plot_ranks(&mut self, rows: &[ranks::Row]) -> Result<()> {
        for noise in grouped(rows, |row| row.noise.as_str()) {
            let Some(difference) = noise.rows[0].critical_difference else {
                continue;
            };
            let title = format!("Mean ranks: {}", self.selection.describe_measure(noise.key));
            let caption = "Further left is better. A bar joins solvers that are within the critical \
                           difference (CD), which Nemenyi's test does not tell apart at the 5% level.";

            let data = rows_of(
                &["solver", "mean_rank", "critical_difference"],
                &noise.rows,
                |row| json!([row.solver, row.mean_rank, row.critical_difference]),
            );
            let figure = Figure::new(format!("ranks-{}", noise.key), title, caption);
            self.add(figure, data, |title, palette, marks| {
                critical_difference(title, &noise.rows, difference, palette, marks)
            })?;
        }
        Ok(())
    }
}
