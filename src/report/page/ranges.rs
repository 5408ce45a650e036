//! A plot with one horizontal line for each row, and a marker for each of the row's values. Lengths are in pixels.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::chart::{
    Area, CHARACTER_WIDTH, Chart, ChartAxis, GREY, INK, Series, TEXT_SIZE, axes, canvas, font,
    label,
};
use super::marks::{Marks, in_pixels};
use crate::report::drill::DrillTarget;
use crate::report::table::significant;

const WIDTH: u32 = 860;
const ROW_HEIGHT: u32 = 24;
/// The combined height of the title and the axis.
const FRAME_HEIGHT: u32 = 100;
const LEGEND_HEIGHT: u32 = 28;
const LEGEND_SPACING: i32 = 100;
const NAME_CHARACTERS: usize = 36;
const NAMES_MARGIN: u32 = 30;
const TEXT_OFFSET: i32 = 12;
const RADIUS: i32 = 5;
const STROKE_WIDTH: u32 = 2;

/// The padding at each end of the axis, as a fraction of the values' span.
const PADDING: f64 = 0.04;

/// The shape that marks a value. Shapes tell a line's values apart, since colour identifies the solver.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Marker {
    Dot,
    Ring,
    Triangle,
    Cross,
    /// A short vertical stroke at the end of an interval. It is left out of the legend.
    End,
}

impl Marker {
    fn draw(self, area: &Area<'_>, (x, y): (i32, i32), colour: RGBColor) -> Result<()> {
        let stroke = colour.stroke_width(STROKE_WIDTH);
        Ok(match self {
            Self::Dot => area.draw(&Circle::new((x, y), RADIUS, colour.filled())),
            Self::Ring => area.draw(&Circle::new((x, y), RADIUS, stroke)),
            Self::Triangle => area.draw(&TriangleMarker::new((x, y), RADIUS + 1, colour.filled())),
            Self::Cross => area.draw(&Cross::new((x, y), RADIUS - 1, stroke)),
            Self::End => area.draw(&PathElement::new(
                [(x, y - RADIUS), (x, y + RADIUS)],
                stroke,
            )),
        }?)
    }
}

pub(super) struct RangeLine {
    pub name: String,
    /// The solver whose colour the line has.
    pub solver: String,
    /// Whether some of the row's results are missing. Its name is then followed by an asterisk.
    pub is_partial: bool,
    pub values: Vec<Option<f64>>,
    pub target: DrillTarget,
}

pub(super) struct RangePlot<'a> {
    pub axis: &'a str,
    /// The name and the marker of each value on a line.
    pub figures: &'a [(&'a str, Marker)],
    /// Whether to draw a vertical line at zero, as is useful for differences.
    pub shows_zero: bool,
    pub lines: Vec<RangeLine>,
}

impl RangeLine {
    fn label(&self) -> String {
        label(&self.name, NAME_CHARACTERS) + if self.is_partial { "*" } else { "" }
    }
}

impl RangePlot<'_> {
    /// Draws the plot as SVG. `solvers` lists all the study's solvers, and decides their colours.
    pub fn svg(&self, title: &str, solvers: &[String], marks: &mut Marks) -> Result<String> {
        let values = self.lines.iter().flat_map(|line| &line.values).flatten();
        let values = values.copied().chain(self.shows_zero.then_some(0.0));
        let low = values.clone().fold(f64::MAX, f64::min);
        let high = values.fold(low, f64::max);
        let room = PADDING * if high > low { high - low } else { low.abs() };

        let lengths = self.lines.iter().map(|line| line.label().chars().count());
        let names_width = NAMES_MARGIN + CHARACTER_WIDTH * lengths.max().unwrap_or(0) as u32;
        let legend = self.legend();
        let legend_height = if legend.is_empty() { 0 } else { LEGEND_HEIGHT };
        let height = FRAME_HEIGHT + legend_height + ROW_HEIGHT * self.lines.len() as u32;

        canvas(title, (WIDTH, height), |area| {
            draw_legend(area, &legend)?;
            let plot = area.margin(legend_height, 0, 0, 0);

            let x = ChartAxis::numeric(self.axis, low - room..high + room);
            let y = ChartAxis {
                title: "",
                range: 0.5 - self.lines.len() as f64..0.5,
                names: &[String::new()],
                power: None,
            };
            let mut chart = axes(&plot, &x, &y, names_width)?;
            let zero = PathElement::new([(0.0, y.range.start), (0.0, y.range.end)], GREY);
            chart.draw_series(self.shows_zero.then_some(zero))?;

            for (index, line) in self.lines.iter().enumerate() {
                let y = -(index as f64);
                let colour = Series::among(solvers, &line.solver).colour();
                draw_line(&mut chart, line, (x.range.start, y), colour)?;

                let (left, top) = area.get_base_pixel();
                for (&(_, marker), value) in self.figures.iter().zip(&line.values) {
                    if let Some((x, y)) = value.map(|x| chart.backend_coord(&(x, y))) {
                        marker.draw(area, (x - left, y - top), colour)?;
                    }
                }

                let corners = [(x.range.start, y - 0.5), (x.range.end, y + 0.5)];
                marks.add(
                    in_pixels(&chart, corners),
                    self.describe(line),
                    Some(line.target.clone()),
                );
            }
            Ok(())
        })
    }

    /// Returns the legend's entries. It is empty if the plot has only one kind of marker.
    fn legend(&self) -> Vec<(&str, Marker)> {
        let mut named = self.figures.to_vec();
        named.retain(|&(_, marker)| marker != Marker::End);
        if named.len() > 1 { named } else { Vec::new() }
    }

    fn describe(&self, line: &RangeLine) -> String {
        let figures = self.figures.iter().zip(&line.values);
        let figures = figures
            .filter_map(|((name, _), value)| Some(format!("{name} {}", significant((*value)?))));
        format!("{}: {}", line.name, figures.collect::<Vec<_>>().join(", "))
    }
}

fn draw_legend(area: &Area<'_>, legend: &[(&str, Marker)]) -> Result<()> {
    for (&(name, marker), index) in legend.iter().zip(0..) {
        let x = TEXT_OFFSET + LEGEND_SPACING * index;
        marker.draw(area, (x, TEXT_OFFSET), INK)?;
        area.draw_text(
            name,
            &font(TEXT_SIZE, INK, HPos::Left),
            (x + TEXT_OFFSET, TEXT_OFFSET),
        )?;
    }
    Ok(())
}

fn draw_line(
    chart: &mut Chart<'_, '_>,
    line: &RangeLine,
    start: (f64, f64),
    colour: RGBColor,
) -> Result<()> {
    let style = font(TEXT_SIZE, INK, HPos::Right);
    chart.draw_series([
        EmptyElement::at(start) + Text::new(line.label(), (-TEXT_OFFSET, 0), style)
    ])?;

    let points = line.values.iter().flatten().map(|&x| (x, start.1));
    chart.draw_series(LineSeries::new(points, colour))?;
    Ok(())
}
