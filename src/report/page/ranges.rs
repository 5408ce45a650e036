//! A few figures of each row, on a line of its own. Lengths are in pixels.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::chart::{
    Area, BLUE, CHARACTER_WIDTH, Chart, ChartAxis, GREY, INK, ORANGE, TEXT_SIZE, VERMILION, axes,
    canvas, font, label,
};
use super::marks::Marks;
use crate::report::behind::Behind;
use crate::report::table::brief;

const WIDTH: u32 = 860;
const ROW_HEIGHT: u32 = 24;
/// The title, the legend and the axis take this height together.
const FRAME_HEIGHT: u32 = 128;
const LEGEND_HEIGHT: u32 = 28;
const LEGEND_SPACING: i32 = 100;
const NAME_CHARACTERS: usize = 36;
const NAMES_MARGIN: u32 = 30;
const TEXT_OFFSET: i32 = 12;
const DOT_RADIUS: u32 = 5;

/// The axis reaches this share of its span past the figures.
const ROOM: f64 = 0.04;

/// A line's figures have these colours, in order.
const COLOURS: [RGBColor; 4] = [BLUE, ORANGE, VERMILION, INK];

pub(super) struct RangeLine {
    pub name: String,
    /// Whether it lacks results, which a star after its name says.
    pub is_partial: bool,
    pub figures: Vec<Option<f64>>,
    pub behind: Behind,
}

pub(super) struct RangePlot<'a> {
    pub axis: &'a str,
    /// What each line's figures are, of which there are at most four.
    pub names: &'a [&'a str],
    pub lines: Vec<RangeLine>,
}

impl RangeLine {
    fn label(&self) -> String {
        label(&self.name, NAME_CHARACTERS) + if self.is_partial { "*" } else { "" }
    }
}

impl RangePlot<'_> {
    pub fn svg(&self, title: &str, marks: &mut Marks) -> Result<String> {
        let values = self.lines.iter().flat_map(|line| &line.figures).flatten();
        let low = values.clone().copied().fold(f64::MAX, f64::min);
        let high = values.copied().fold(low, f64::max);
        let room = ROOM * if high > low { high - low } else { low.abs() };

        let lengths = self.lines.iter().map(|line| line.label().chars().count());
        let names_width = NAMES_MARGIN + CHARACTER_WIDTH * lengths.max().unwrap_or(0) as u32;
        let height = FRAME_HEIGHT + ROW_HEIGHT * self.lines.len() as u32;

        canvas(title, (WIDTH, height), |area| {
            let (legend, plot) = area.split_vertically(LEGEND_HEIGHT);
            self.draw_legend(&legend)?;

            let x = ChartAxis::numeric(self.axis, low - room..high + room);
            let y = ChartAxis {
                title: "",
                range: 0.5 - self.lines.len() as f64..0.5,
                names: &[String::new()],
                power: None,
            };
            let mut chart = axes(&plot, &x, &y, names_width)?;
            for (index, line) in self.lines.iter().enumerate() {
                let y = -(index as f64);
                draw_line(&mut chart, line, (x.range.start, y))?;

                let corners = [(x.range.start, y - 0.5), (x.range.end, y + 0.5)];
                marks.add_box(
                    &chart,
                    corners,
                    self.describe(line),
                    Some(line.behind.clone()),
                );
            }
            Ok(())
        })
    }

    fn draw_legend(&self, legend: &Area<'_>) -> Result<()> {
        for ((name, colour), index) in self.names.iter().zip(COLOURS).zip(0..) {
            let x = TEXT_OFFSET + LEGEND_SPACING * index;
            legend.draw(&Circle::new((x, TEXT_OFFSET), DOT_RADIUS, colour.filled()))?;
            legend.draw_text(
                name,
                &font(TEXT_SIZE, INK, HPos::Left),
                (x + TEXT_OFFSET, TEXT_OFFSET),
            )?;
        }
        Ok(())
    }

    fn describe(&self, line: &RangeLine) -> String {
        let figures = self.names.iter().zip(&line.figures);
        let figures =
            figures.filter_map(|(name, value)| Some(format!("{name} {}", brief((*value)?))));
        format!("{}: {}", line.name, figures.collect::<Vec<_>>().join(", "))
    }
}

fn draw_line(chart: &mut Chart<'_, '_>, line: &RangeLine, start: (f64, f64)) -> Result<()> {
    let style = font(TEXT_SIZE, INK, HPos::Right);
    chart.draw_series([
        EmptyElement::at(start) + Text::new(line.label(), (-TEXT_OFFSET, 0), style)
    ])?;

    let points = line.figures.iter().flatten().map(|&x| (x, start.1));
    chart.draw_series(LineSeries::new(points, GREY))?;

    let dot = |(x, colour): (&Option<f64>, RGBColor)| {
        Some(Circle::new(((*x)?, start.1), DOT_RADIUS, colour.filled()))
    };
    chart.draw_series(line.figures.iter().zip(COLOURS).filter_map(dot))?;
    Ok(())
}
