//! Plots of a few points for each solver, joined by lines and with optional interval bars.

use std::ops::Range;

use anyhow::Result;
use plotters::prelude::*;

use super::chart::{ChartAxis, Series, with_legend};
use super::marks::{Marks, around};
use super::plots::{DOT_RADIUS, draw_line};
use crate::report::drill::DrillTarget;
use crate::report::rows::grouped;
use crate::report::table::significant;

/// The padding at each end of an axis, as a fraction of the values' span, or of their size if they are all equal.
const PADDING: f64 = 0.06;
/// The horizontal offset between solvers' interval bars, as a fraction of the axis, so that none hides another.
const BAR_SPACING: f64 = 0.006;

pub(super) struct PlotPoint<'a> {
    pub solver: &'a str,
    pub x: f64,
    pub y: f64,
    pub interval: Option<[f64; 2]>,
    pub target: Option<DrillTarget>,
}

pub(crate) fn range_of(values: impl Iterator<Item = f64> + Clone) -> Range<f64> {
    let low = values.clone().fold(f64::MAX, f64::min);
    let high = values.fold(low, f64::max);
    let room = PADDING
        * if high > low {
            high - low
        } else {
            low.abs().max(1.0)
        };
    low - room..high + room
}

/// Draws each solver's points, joined in order, as SVG. Any `names` label the x positions 0, 1, 2 and so on.
pub(super) fn curves(
    title: &str,
    points: &[PlotPoint<'_>],
    solvers: &[String],
    [x_title, y_title]: [&str; 2],
    names: &[String],
    marks: &mut Marks,
) -> Result<String> {
    let heights = points
        .iter()
        .flat_map(|point| point.interval.into_iter().flatten().chain([point.y]));
    let y = ChartAxis::numeric(y_title, range_of(heights));
    let x = match names {
        [] => ChartAxis::numeric(x_title, range_of(points.iter().map(|point| point.x))),
        _ => ChartAxis::named(x_title, names),
    };

    let names = grouped(points, |point| point.solver);
    let mut all: Vec<Series<'_>> = names
        .iter()
        .map(|name| Series::among(solvers, name.key))
        .collect();
    all.sort_by_key(|series| series.place);

    let has_bars = points.iter().any(|point| point.interval.is_some());
    let spacing = f64::from(has_bars) * BAR_SPACING * (x.range.end - x.range.start);
    with_legend(title, &all, &x, &y, |chart| {
        for (index, series) in all.iter().enumerate() {
            let offset = spacing * (index as f64 - (all.len() - 1) as f64 / 2.0);
            let own = || points.iter().filter(|point| point.solver == series.name);
            let style = series.style();
            draw_line(
                chart,
                own().map(|point| (point.x + offset, point.y)).collect(),
                style,
            )?;

            for point in own() {
                let mut text = format!(
                    "{}, {x_title} {}: {y_title} {}",
                    point.solver,
                    x.value(point.x),
                    significant(point.y)
                );
                text.extend(
                    point.interval.map(|[low, high]| {
                        format!(" [{}, {}]", significant(low), significant(high))
                    }),
                );
                marks.add(
                    around(chart, (point.x + offset, point.y)),
                    text,
                    point.target.clone(),
                );

                let x = point.x + offset;
                let bar = |[low, high]: [f64; 2]| {
                    PathElement::new([(x, low), (x, high)], style.stroke_width(1))
                };
                chart.draw_series(point.interval.map(bar))?;
                chart.draw_series([Circle::new((x, point.y), DOT_RADIUS, style)])?;
            }
        }
        Ok(())
    })
}
