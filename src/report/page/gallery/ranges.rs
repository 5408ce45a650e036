//! The plots that show each row of a report as a few values on one horizontal line.

use anyhow::Result;
use serde_json::json;

use super::collection::Gallery;
use crate::report::drill::{DrillTarget, InstanceSubset};
use crate::report::measure::Measure;
use crate::report::named::layout::overall;
use crate::report::named::{compare, instances, maxima, metrics, timing};
use crate::report::page::document::Figure;
use crate::report::page::ranges::{Marker, RangeLine, RangePlot};
use crate::report::ranking::SolverRow;
use crate::report::rows::{SizeLabel, grouped, refs, rows_of};

/// The most solver pairs, and the most instances, that one plot shows. Longer plots are no clearer than the table.
const MAX_PAIRS: usize = 100;
const WORST_INSTANCES: usize = 20;

impl Gallery<'_> {
    /// Adds the plot, unless none of its lines has a value. `key` names the first column of its data.
    pub(super) fn add_ranges(
        &mut self,
        figure: Figure,
        key: &str,
        mut plot: RangePlot<'_>,
    ) -> Result<()> {
        plot.lines
            .retain(|line| line.values.iter().any(Option::is_some));
        if plot.lines.is_empty() {
            return Ok(());
        }

        let names = plot.figures.iter().map(|&(name, _)| name);
        let columns: Vec<&str> = std::iter::once(key).chain(names).collect();
        let data = rows_of(&columns, &plot.lines, |line| {
            let figures = line.values.iter().map(|figure| json!(figure));
            std::iter::once(json!(line.name)).chain(figures).collect()
        });
        self.add(figure, data, |title, palette, marks| {
            plot.svg(title, palette, marks)
        })
    }

    pub fn plot_maxima(&mut self, rows: &[maxima::Row]) -> Result<()> {
        for noise in grouped(rows, |row| row.noise.as_str()) {
            let line = |row: &maxima::Row| RangeLine {
                name: row.solver.clone(),
                solver: row.solver.clone(),
                is_partial: !row.is_complete(),
                values: vec![row.max_instance_error, row.max_draw_error],
                target: DrillTarget::Instances(
                    InstanceSubset::of(&row.solver, noise.key).by(Measure::Delta),
                ),
            };
            let plot = RangePlot {
                axis: "relative error",
                figures: &[("instance", Marker::Dot), ("draw", Marker::Cross)],
                shows_zero: false,
                lines: overall(&noise.rows).into_iter().map(line).collect(),
            };

            let title = format!("Worst errors: {}", self.selection.describe(noise.key));
            let caption = "The mean error on the worst instance, and the error on the worst draw; * lacks results.";
            let figure = Figure::new(format!("maxima-{}", noise.key), title, caption);
            self.add_ranges(figure, "name", plot)?;
        }
        Ok(())
    }

    pub fn plot_pairs(&mut self, rows: &[compare::Row]) -> Result<()> {
        for noise in grouped(rows, |row| row.noise.as_str()) {
            let line = |row: &&compare::Row| RangeLine {
                name: match self.selection.baseline() {
                    Some(_) => row.solver.clone(),
                    None => format!("{} − {}", row.solver, row.other),
                },
                solver: row.solver.clone(),
                is_partial: row.unfinished > 0,
                values: vec![row.mean_difference, row.ci_low, row.ci_high],
                target: DrillTarget::Instances(row.subset()),
            };
            let axis = match self.selection.baseline() {
                Some(name) => format!("difference from {name}"),
                None => "difference".into(),
            };
            let plot = RangePlot {
                axis: &axis,
                figures: &[
                    ("mean", Marker::Dot),
                    ("95% low", Marker::End),
                    ("95% high", Marker::End),
                ],
                shows_zero: true,
                lines: noise.rows.iter().take(MAX_PAIRS).map(line).collect(),
            };

            let title = format!(
                "Mean differences: {}",
                self.selection.describe_measure(noise.key)
            );
            let mut caption =
                "Dots are means, and lines their 95% intervals. Below 0 the first solver is the better; * leaves out instances.".to_owned();
            if noise.rows.len() > MAX_PAIRS {
                caption += &format!(" These are the first {MAX_PAIRS} pairs.");
            }
            let figure = Figure::new(format!("pairs-{}", noise.key), title, caption);
            self.add_ranges(figure, "name", plot)?;
        }
        Ok(())
    }

    pub fn plot_times(&mut self, rows: &[timing::Row]) -> Result<()> {
        let line = |row: &timing::Row| RangeLine {
            name: row.solver.clone(),
            solver: row.solver.clone(),
            is_partial: !row.is_complete(),
            values: vec![row.median_seconds, row.mean_seconds, row.max_seconds],
            target: DrillTarget::Instances(InstanceSubset::of(&row.solver, "").by(Measure::Time)),
        };
        let rows = overall(&refs(rows));
        let plot = RangePlot {
            axis: "seconds",
            figures: &[
                ("median", Marker::Dot),
                ("mean", Marker::Ring),
                ("max", Marker::Cross),
            ],
            shows_zero: false,
            lines: rows.into_iter().map(line).collect(),
        };

        let caption = "Further left is faster, and * lacks successful runs.";
        self.add_ranges(Figure::new("timing", "Time per run", caption), "name", plot)
    }

    pub fn plot_metrics(&mut self, rows: &[metrics::Row]) -> Result<()> {
        let overall = rows.iter().filter(|row| row.n == SizeLabel::All);
        for metric in grouped(overall, |row| row.name.as_str()) {
            let line = |row: &&metrics::Row| RangeLine {
                name: row.solver.clone(),
                solver: row.solver.clone(),
                is_partial: false,
                values: vec![row.median, row.mean, row.max, row.min],
                target: DrillTarget::Instances(row.subset()),
            };
            let plot = RangePlot {
                axis: metric.key,
                figures: &[
                    ("median", Marker::Dot),
                    ("mean", Marker::Ring),
                    ("max", Marker::Cross),
                    ("min", Marker::Triangle),
                ],
                shows_zero: false,
                lines: metric.rows.iter().map(line).collect(),
            };

            let title = format!("Metric {}", metric.key);
            let caption = "Over each solver's successful runs.";
            let figure = Figure::new(format!("metric-{}", metric.key), title, caption);
            self.add_ranges(figure, "name", plot)?;
        }
        Ok(())
    }

    pub fn plot_instances(&mut self, rows: &[instances::Row]) -> Result<()> {
        let has_one_solver = rows.iter().all(|row| row.solver == rows[0].solver);
        let has_baseline = self.selection.baseline().is_some();
        let label = self.selection.measure.label();

        for noise in grouped(rows, |row| row.noise.as_str()) {
            let line = |row: &&instances::Row| RangeLine {
                name: match has_one_solver {
                    true => row.instance.clone(),
                    false => format!("{}, {}", row.instance, row.solver),
                },
                solver: row.solver.clone(),
                is_partial: false,
                values: vec![if has_baseline {
                    row.difference
                } else {
                    row.value
                }],
                target: DrillTarget::Instance(row.instance.clone()),
            };
            let lines = noise.rows.iter().map(line);
            let valued = lines.filter(|line| line.values[0].is_some());
            let plot = RangePlot {
                axis: &label,
                figures: &[(
                    if has_baseline { "difference" } else { "value" },
                    Marker::Dot,
                )],
                shows_zero: has_baseline,
                lines: valued.take(WORST_INSTANCES).collect(),
            };

            let title = format!(
                "The worst instances: {}",
                self.selection.describe_measure(noise.key)
            );
            let caption = "Further right is worse.";
            let figure = Figure::new(format!("instances-{}", noise.key), title, caption);
            self.add_ranges(figure, "name", plot)?;
        }
        Ok(())
    }
}
