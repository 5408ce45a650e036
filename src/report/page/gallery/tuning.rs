//! The plots of a tuning: its best result so far, and how its runs were spread over each parameter's values.

use anyhow::Result;
use serde_json::json;

use super::collection::Gallery;
use crate::definition::{Dimension, grid_label};
use crate::report::named::tuning::Row;
use crate::report::page::chart::label;
use crate::report::page::document::Figure;
use crate::report::page::points::PlotPoint;
use crate::report::rows::rows_of;

/// The number of bins into which a numeric parameter's range is divided. Each is labelled with its midpoint.
const BINS: usize = 7;
/// The most characters of a tick label. Longer labels would overlap.
const MAX_NAME_CHARACTERS: usize = 12;

impl Gallery<'_> {
    pub fn plot_tunings(&mut self, rows: &[Row]) -> Result<()> {
        rows.iter().try_for_each(|row| plot_tuning(self, row))
    }
}

fn plot_tuning(gallery: &mut Gallery<'_>, row: &Row) -> Result<()> {
    let name = &row.tuning;
    let point = |x: f64, y: f64| PlotPoint {
        solver: name,
        x,
        y,
        interval: None,
        target: None,
    };
    let points = row
        .progress
        .iter()
        .filter_map(|best| Some(point(best.runs as f64, best.excess?)));
    let points: Vec<PlotPoint<'_>> = points.collect();
    if points.is_empty() {
        return Ok(());
    }

    let title = format!("Tuning {name}: the best so far");
    let height = format!("{} above the last best", row.measure().label());

    let data = rows_of(&["race", "runs", "excess"], &row.progress, |it| {
        json!([it.race, it.runs, it.excess])
    });
    let caption =
        "The defaults, and then each race's best, on the instances and seeds of the tuning.";
    let figure = Figure::new(format!("tuning-{name}"), title, caption);
    gallery.add_curves(figure, data, &points, ["runs spent", &height], &[])?;

    for dimension in row.space()?.dimensions() {
        let shares = shares_of_runs(row, dimension);
        let names: Vec<String> = shares
            .iter()
            .map(|share| label(&share.value, MAX_NAME_CHARACTERS))
            .collect();
        let points = shares
            .iter()
            .zip(0..)
            .map(|(share, place)| point(f64::from(place), share.percent));

        let parameter = &dimension.name;
        let title = format!("Tuning {name}: the runs spent on each {parameter}");
        let points: Vec<_> = points.collect();
        let data = rows_of(&["value", "percent"], &shares, |it| {
            json!([it.value, it.percent])
        });
        let caption =
            "Good values draw the runs, since their settings last longer and have more neighbours.";
        let figure = Figure::new(format!("tuning-{name}-{parameter}"), title, caption);
        gallery.add_curves(figure, data, &points, [parameter, "% of the runs"], &names)?;
    }
    Ok(())
}

struct ValueShare {
    value: String,
    percent: f64,
}

/// Returns the percentage of runs spent on each value or bin of a parameter, among the runs that used the parameter.
fn shares_of_runs(row: &Row, dimension: &Dimension) -> Vec<ValueShare> {
    let count = dimension.choices().map_or(BINS, <[_]>::len);
    let mut runs = vec![0; count];
    for tried in &row.tried {
        let value = tried.parameters.get(&dimension.name);
        if let Some(position) = value.and_then(|value| dimension.position_of(value)) {
            runs[((position * count as f64) as usize).min(count - 1)] += tried.runs;
        }
    }

    let total = runs.iter().sum::<i64>().max(1) as f64;
    let share = |(index, &runs): (usize, &i64)| ValueShare {
        value: grid_label(&dimension.value_at((index as f64 + 0.5) / count as f64)),
        percent: 100.0 * runs as f64 / total,
    };
    let mut shares: Vec<ValueShare> = runs.iter().enumerate().map(share).collect();

    // A short integer range gives several bins the same label, so merge them.
    shares.dedup_by(|later, earlier| {
        let is_same = later.value == earlier.value;
        earlier.percent += if is_same { later.percent } else { 0.0 };
        is_same
    });
    shares
}
