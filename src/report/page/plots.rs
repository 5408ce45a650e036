//! The plot of stability by size, and plots of step functions. A solver has the same colour in every plot.

use std::ops::Range;

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::chart::{Chart, ChartAxis, Series, VISIBLE_STEPS, font, with_legend};
use super::marks::{HOVER_RADIUS, Marks, around};
use crate::report::named::stability::Row;
use crate::report::rows::{grouped, having};
use crate::report::table::{ERROR_PLACES, TableCell, fixed};

/// The axis of S spans at least 0 to this value. The next two constants pad it, as fractions of its span.
const MIN_AXIS_END: f64 = 0.01;
const PADDING_BELOW: f64 = 0.04;
const PADDING_ABOVE: f64 = 0.06;

/// The width over which one size's dots are spread, and their largest spacing. Adjacent sizes are 1 apart.
const CLUSTER_WIDTH: f64 = 0.7;
const MAX_SPACING: f64 = 0.2;

/// The radius of a plotted point, in pixels.
pub(super) const DOT_RADIUS: u32 = 4;
const CROSS_RADIUS: u32 = 3;
const CROSS_OFFSET: (i32, i32) = (9, 0);
const NOTE_OFFSET: (i32, i32) = (17, 0);
const NOTE_SIZE: u32 = 13;
const DASH: u32 = 6;
const DASH_GAP: u32 = 4;

/// The most solvers for which there is room to label the crosses "published".
const MAX_ANNOTATED: usize = 3;

/// Returns a series for each solver for which `occurs` holds, coloured by its index in `solvers`.
pub(super) fn series(solvers: &[String], occurs: impl Fn(&str) -> bool) -> Vec<Series<'_>> {
    let all = solvers.iter().enumerate().map(|(place, name)| Series {
        place: Some(place),
        name,
    });
    all.filter(|series| occurs(series.name)).collect()
}

pub(super) fn stability_by_size(
    title: &str,
    rows: &[&Row],
    solvers: &[String],
    marks: &mut Marks,
) -> Result<String> {
    let sizes = grouped(rows.iter().copied(), |row| row.n.to_string());
    let sizes: Vec<String> = sizes.into_iter().map(|size| size.key).collect();
    let x = ChartAxis::named("number of jobs n", &sizes);

    let values = rows
        .iter()
        .flat_map(|row| [row.stability, row.ci_low, row.ci_high, row.published])
        .flatten();
    let low = values.clone().fold(0.0, f64::min);
    let high = values.fold(MIN_AXIS_END, f64::max);
    let range = low - PADDING_BELOW * (high - low)..high + PADDING_ABOVE * (high - low);
    let y = ChartAxis::numeric("stability S (mean relative error)", range);

    let all = series(solvers, |name| rows.iter().any(|row| row.solver == name));
    let spacing = (CLUSTER_WIDTH / all.len() as f64).min(MAX_SPACING);
    with_legend(title, &all, &x, &y, |chart| {
        for (index, series) in all.iter().enumerate() {
            let offset = spacing * (index as f64 - (all.len() - 1) as f64 / 2.0);
            for (size, row) in having(rows, |row| row.solver == series.name)
                .iter()
                .enumerate()
            {
                let note = if size == 0 && all.len() <= MAX_ANNOTATED {
                    "published"
                } else {
                    ""
                };
                let x = size as f64 + offset;
                draw_stability(chart, series, x, row, note)?;
                if let Some(stability) = row.stability {
                    let value = fixed(stability, ERROR_PLACES);
                    let interval = TableCell::interval(row.ci_low, row.ci_high, ERROR_PLACES).text;
                    let text = format!("{}, n = {}: S = {value} {interval}", row.solver, row.n);
                    marks.add(around(chart, (x, stability)), text, Some(row.target()));
                }
            }
        }
        Ok(())
    })
}

fn draw_stability(
    chart: &mut Chart<'_, '_>,
    series: &Series<'_>,
    x: f64,
    row: &Row,
    note: &'static str,
) -> Result<()> {
    let style = series.style();
    if let Some((low, high)) = row.ci_low.zip(row.ci_high) {
        chart.draw_series([PathElement::new([(x, low), (x, high)], style)])?;
    }
    if let Some(stability) = row.stability {
        chart.draw_series([Circle::new((x, stability), DOT_RADIUS, style)])?;
    }
    if let Some(published) = row.published {
        let cross = Cross::new(CROSS_OFFSET, CROSS_RADIUS, style);
        let note = Text::new(
            note,
            NOTE_OFFSET,
            font(NOTE_SIZE, series.colour(), HPos::Left),
        );
        chart.draw_series([EmptyElement::at((x, published)) + cross + note])?;
    }
    Ok(())
}

/// One step of a solver's step function: from `x` onwards, its value is `y`.
#[derive(Clone, Copy)]
pub(crate) struct CurveStep<'a> {
    pub solver: &'a str,
    pub x: f64,
    pub y: f64,
}

impl<'a> CurveStep<'a> {
    pub fn new(solver: &'a str, x: f64, y: f64) -> Self {
        Self { solver, x, y }
    }
}

/// Draws a step function for each solver as SVG. Each starts at the height `initial`, if that is given.
pub(crate) fn steps(
    title: &str,
    steps: &[CurveStep<'_>],
    solvers: &[String],
    [x, y]: [&ChartAxis<'_>; 2],
    initial: Option<f64>,
    marks: &mut Marks,
) -> Result<String> {
    let all = series(solvers, |name| steps.iter().any(|step| step.solver == name));
    with_legend(title, &all, x, y, |chart| {
        for series in &all {
            let own = steps.iter().filter(|step| step.solver == series.name);
            draw_line(
                chart,
                corners(own.clone(), &x.range, initial),
                series.style(),
            )?;

            // Of steps that are closer together than a mark is wide, only the first gets a mark.
            let mut marked = None;
            for step in own.filter(|step| step.x <= x.range.end) {
                let (left, top) = chart.backend_coord(&(step.x, step.y));
                let is_near =
                    |(x, y): (i32, i32)| (left - x).abs().max((top - y).abs()) < HOVER_RADIUS;
                if marked.is_some_and(is_near) {
                    continue;
                }
                marked = Some((left, top));
                let text = format!(
                    "{}: {} {}; {} {}",
                    step.solver,
                    x.title,
                    x.value(step.x),
                    y.title,
                    y.value(step.y)
                );
                marks.add(around(chart, (step.x, step.y)), text, None);
            }
        }
        Ok(())
    })
}

pub(super) fn draw_line(
    chart: &mut Chart<'_, '_>,
    corners: Vec<(f64, f64)>,
    style: ShapeStyle,
) -> Result<()> {
    if style.filled {
        chart.draw_series(LineSeries::new(corners, style))?;
    } else {
        chart.draw_series(DashedLineSeries::new(corners, DASH, DASH_GAP, style))?;
    }
    Ok(())
}

fn corners<'a>(
    steps: impl Iterator<Item = &'a CurveStep<'a>>,
    range: &Range<f64>,
    initial: Option<f64>,
) -> Vec<(f64, f64)> {
    let pixel = (range.end - range.start) / VISIBLE_STEPS;
    let mut corners: Vec<_> = initial.map(|y| (range.start, y)).into_iter().collect();

    for step in steps.filter(|step| step.x <= range.end) {
        match corners.last_mut() {
            // Merging steps within a pixel bounds the size of the drawing.
            Some((x, y)) if step.x - *x < pixel => *y = step.y,
            Some(&mut (_, y)) => corners.extend([(step.x, y), (step.x, step.y)]),
            None => corners.push((step.x, step.y)),
        }
    }
    if let Some(&(_, y)) = corners.last() {
        corners.push((range.end, y));
    }
    corners
}
