//! What all plots share: the canvas, the axes, the colours and the legend.

use std::ops::Range;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::host::printable;
use crate::report::table::fixed;

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Chart<'a, 'b> =
    ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

pub(super) const INK: RGBColor = RGBColor(28, 33, 40);
pub(super) const GRID: RGBColor = RGBColor(228, 231, 235);
/// Okabe and Ito's colours for colour-blind readers, with grey for their pale yellow.
pub(super) const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(140, 140, 140),
];

pub(super) fn font(size: u32, colour: RGBColor, anchor: HPos) -> TextStyle<'static> {
    ("sans-serif", size)
        .into_font()
        .color(&colour)
        .pos(Pos::new(anchor, VPos::Center))
}

/// A user's text, cut in the middle to fit. A grid's names differ at their ends.
pub(super) fn label(text: &str, most: usize) -> String {
    let chars: Vec<char> = printable(text).chars().collect();
    if chars.len() <= most {
        return chars.into_iter().collect();
    }
    chars[..most / 3]
        .iter()
        .chain(&['…'])
        .chain(&chars[chars.len() - (most - most / 3 - 1)..])
        .collect()
}

/// An SVG document with a title.
pub(super) fn canvas(
    title: &str,
    size: (u32, u32),
    draw: impl FnOnce(&Area<'_>) -> Result<()>,
) -> Result<String> {
    let mut svg = String::new();
    {
        let root = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        root.fill(&WHITE)?;
        let style = ("sans-serif", 19, FontStyle::Bold)
            .into_font()
            .color(&INK)
            .pos(Pos::new(HPos::Left, VPos::Center));
        root.draw_text(&label(title, size.0 as usize * 10 / 92), &style, (4, 16))?;
        draw(&root.margin(34, 0, 0, 0))?;
        root.present()?;
    }
    Ok(svg)
}

pub(super) struct Axis<'a> {
    pub title: &'a str,
    pub range: Range<f64>,
    /// Names for the positions 0, 1, 2, …, or none for a numeric axis.
    pub names: &'a [String],
}

impl<'a> Axis<'a> {
    pub fn numeric(title: &'a str, range: Range<f64>) -> Self {
        Self {
            title,
            range: range.start..range.end.max(range.start + 1e-3),
            names: &[],
        }
    }

    pub fn named(title: &'a str, names: &'a [String]) -> Self {
        Self {
            title,
            range: -0.5..names.len().max(1) as f64 - 0.5,
            names,
        }
    }

    fn tick(&self, value: f64) -> String {
        if self.names.is_empty() {
            return fixed(value, 4)
                .trim_end_matches('0')
                .trim_end_matches('.')
                .to_owned();
        }
        let on_position = (value - value.round()).abs() < 1e-6 && value > -0.1;
        self.names
            .get(value.round() as usize)
            .filter(|_| on_position)
            .cloned()
            .unwrap_or_default()
    }

    fn ticks(&self) -> usize {
        if self.names.is_empty() {
            9
        } else {
            self.names.len().min(20) + 1
        }
    }
}

pub(super) fn axes<'a, 'b>(
    area: &'a Area<'b>,
    x: &Axis<'_>,
    y: &Axis<'_>,
    left: u32,
) -> Result<Chart<'a, 'b>> {
    let mut builder = ChartBuilder::on(area);
    builder
        .margin(6)
        .margin_right(16)
        .x_label_area_size(46)
        .y_label_area_size(left);
    let mut chart = builder.build_cartesian_2d(x.range.clone(), y.range.clone())?;
    let (x_tick, y_tick) = (|value: &f64| x.tick(*value), |value: &f64| y.tick(*value));
    let mut mesh = chart.configure_mesh();
    mesh.max_light_lines(0)
        .bold_line_style(GRID)
        .axis_style(INK)
        .x_desc(x.title)
        .y_desc(y.title);
    mesh.label_style(("sans-serif", 15, &INK))
        .axis_desc_style(("sans-serif", 16, &INK));
    mesh.x_labels(x.ticks())
        .y_labels(y.ticks())
        .x_label_formatter(&x_tick)
        .y_label_formatter(&y_tick);
    if !x.names.is_empty() {
        mesh.disable_x_mesh();
    }
    if !y.names.is_empty() {
        mesh.disable_y_mesh();
    }
    if y.title.is_empty() {
        mesh.y_labels(0);
    }
    mesh.draw()?;
    Ok(chart)
}

/// Marks the colour of one series. Past eight series the colours repeat, hollow and dashed.
pub(super) fn marker(series: usize) -> ShapeStyle {
    ShapeStyle {
        color: COLOURS[series % COLOURS.len()].into(),
        filled: series < COLOURS.len(),
        stroke_width: 2,
    }
}

/// A plot with the series' names to its right.
pub(super) fn with_legend(
    title: &str,
    series: &[(usize, &str)],
    (x, y): (Axis<'_>, Axis<'_>),
    draw: impl FnOnce(&mut Chart<'_, '_>) -> Result<()>,
) -> Result<String> {
    let longest = series
        .iter()
        .map(|(_, name)| label(name, 40).chars().count())
        .max()
        .unwrap_or(0) as u32;
    canvas(title, (730 + 7 * longest.max(8), 420), |area| {
        let (plot, legend) = area.split_horizontally(690);
        for ((index, name), row) in series.iter().zip(0..) {
            legend.draw(&Circle::new((10, 16 + 22 * row), 5, marker(*index)))?;
            legend.draw_text(
                &label(name, 40),
                &font(15, INK, HPos::Left),
                (24, 16 + 22 * row),
            )?;
        }
        draw(&mut axes(&plot, &x, &y, 64)?)
    })
}
