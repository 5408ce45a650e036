//! Each solver's cost from its mean to its worst, on a line of its own. Lengths are in pixels.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::chart::{
    BLUE, CHARACTER_WIDTH, ChartAxis, GREY, INK, ORANGE, TEXT_SIZE, VERMILION, axes, canvas, font,
    label,
};
use crate::report::named::risk::Row;
use crate::report::ranking::Standing;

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

const MARKS: [(&str, RGBColor); 4] = [
    ("mean", BLUE),
    ("p95", ORANGE),
    ("cvar95", VERMILION),
    ("worst", INK),
];

/// The row's figures, in the order of [`MARKS`].
fn figures(row: &Row) -> impl Iterator<Item = f64> + Clone {
    [row.mean, row.p95, row.cvar95, row.worst]
        .into_iter()
        .flatten()
}

pub(super) fn risk_plot(title: &str, rows: &[&Row]) -> Result<String> {
    let values = rows.iter().flat_map(|row| figures(row));
    let low = values.clone().fold(f64::MAX, f64::min);
    let high = values.fold(low, f64::max);
    let room = ROOM * (high - low);

    let name =
        |row: &&Row| label(&row.solver, NAME_CHARACTERS) + if row.is_complete() { "" } else { "*" };
    let names: Vec<String> = rows.iter().map(name).collect();
    let longest = names
        .iter()
        .map(|name| name.chars().count())
        .max()
        .unwrap_or(0);

    canvas(
        title,
        (WIDTH, FRAME_HEIGHT + ROW_HEIGHT * rows.len() as u32),
        |area| {
            let (legend, plot) = area.split_vertically(LEGEND_HEIGHT);
            for ((name, colour), index) in MARKS.into_iter().zip(0..) {
                let x = TEXT_OFFSET + LEGEND_SPACING * index;
                legend.draw(&Circle::new((x, TEXT_OFFSET), DOT_RADIUS, colour.filled()))?;
                legend.draw_text(
                    name,
                    &font(TEXT_SIZE, INK, HPos::Left),
                    (x + TEXT_OFFSET, TEXT_OFFSET),
                )?;
            }

            let x = ChartAxis::numeric("cost, averaged over the runs", low - room..high + room);
            let y = ChartAxis {
                title: "",
                range: 0.5 - rows.len() as f64..0.5,
                names: &[String::new()],
                power: None,
            };
            let mut chart = axes(
                &plot,
                &x,
                &y,
                NAMES_MARGIN + CHARACTER_WIDTH * longest as u32,
            )?;

            for (index, (row, name)) in rows.iter().zip(&names).enumerate() {
                let points = figures(row).map(|cost| (cost, -(index as f64)));
                let name = Text::new(
                    name.clone(),
                    (-TEXT_OFFSET, 0),
                    font(TEXT_SIZE, INK, HPos::Right),
                );
                chart.draw_series([EmptyElement::at((x.range.start, -(index as f64))) + name])?;
                chart.draw_series(LineSeries::new(points.clone(), GREY))?;
                let dots = points
                    .zip(MARKS)
                    .map(|(point, (_, colour))| Circle::new(point, DOT_RADIUS, colour.filled()));
                chart.draw_series(dots)?;
            }
            Ok(())
        },
    )
}
