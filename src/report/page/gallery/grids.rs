//! The plots of a measure against the level of a noise, and against the value of a solver's parameter.

use anyhow::Result;
use serde_json::json;

use super::collection::Gallery;
use crate::report::drill::DrillTarget;
use crate::report::named::{parameters, sweep};
use crate::report::page::chart::label;
use crate::report::page::document::Figure;
use crate::report::page::points::{PlotPoint, curves};
use crate::report::rows::{grouped, having, rows_of};

/// The most characters of a parameter's value that fit in a tick label.
const MAX_VALUE_CHARACTERS: usize = 14;

impl Gallery<'_> {
    pub fn plot_sweeps(&mut self, rows: &[sweep::Row]) -> Result<()> {
        for curve in grouped(rows, sweep::Row::curve) {
            let rows = having(&curve.rows, |row| {
                row.mean.is_some() && self.solvers.contains(&row.solver)
            });
            let Some(first) = rows.first() else { continue };
            let points = rows.iter().map(|row| PlotPoint {
                solver: &row.solver,
                x: row.level,
                y: row.mean.unwrap_or_default(),
                interval: row.ci_low.zip(row.ci_high).map(Into::into),
                target: Some(DrillTarget::Instances(row.subset(self.selection))),
            });

            let title = first.title(self.selection);
            let mut caption =
                "Dots are means over the instances, and bars their 95% intervals. Lower is better."
                    .to_owned();
            if rows.iter().any(|row| row.coverage < 1.0) {
                caption += " Some means lack instances; the table gives their coverage.";
            }
            let measure = format!("mean {}", self.selection.measure.label());
            let points: Vec<_> = points.collect();
            let data = rows_of(
                &["solver", "level", "mean", "ci_low", "ci_high"],
                &rows,
                |row| json!([row.solver, row.level, row.mean, row.ci_low, row.ci_high]),
            );
            let figure = Figure::new(format!("sweep-{}", curve.key), title, caption);
            self.add_curves(figure, data, &points, [&first.parameter, &measure], &[])?;
        }
        Ok(())
    }

    pub fn plot_parameters(&mut self, rows: &[parameters::Row]) -> Result<()> {
        for group in grouped(rows, |row| (&row.noise, &row.family, &row.parameter)) {
            let (noise, family, parameter) = group.key;
            let values: Vec<String> = group
                .rows
                .iter()
                .map(|row| label(&row.label(), MAX_VALUE_CHARACTERS))
                .collect();
            let points = group.rows.iter().zip(0..).map(|(row, place)| PlotPoint {
                solver: family,
                x: f64::from(place),
                y: row.mean,
                interval: row.ci_low.zip(row.ci_high).map(Into::into),
                target: Some(DrillTarget::Instances(row.subset(self.selection))),
            });

            let title = format!(
                "{family} by {parameter}: {}",
                self.selection.describe_measure(noise)
            );
            let caption = "Dots are means over the instances and the grid's other parameters. Bars are paired \
                           95% intervals, which leave out the differences between instances.";
            let measure = format!("mean {}", self.selection.measure.label());
            let points: Vec<_> = points.collect();
            let data = rows_of(
                &["value", "mean", "ci_low", "ci_high"],
                &group.rows,
                |row| json!([row.label(), row.mean, row.ci_low, row.ci_high]),
            );
            let name = format!("parameter-{family}-{parameter}-{noise}");
            self.add(
                Figure::new(name, title, caption),
                data,
                |title, _, marks| {
                    curves(title, &points, &[], [parameter, &measure], &values, marks)
                },
            )?;
        }
        Ok(())
    }
}
