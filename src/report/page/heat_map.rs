//! A heat map of one solver's stability S by tardiness factor (TF) and range of due dates (RDD).

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::chart::{ChartAxis, DARK_ON_FILL, LIGHT_ON_FILL, TEXT_SIZE, axes, canvas, font};
use super::marks::{Marks, in_pixels};
use crate::report::named::cells::{Row, levels};
use crate::report::ranking::SolverRow;
use crate::report::table::{ERROR_PLACES, TableCell};

/// The width and height of a map in pixels. Three fit side by side on the page.
const SIZE: (u32, u32) = (335, 310);
const LABELS_WIDTH: u32 = 52;
/// Half the side of a cell, where centres are 1 apart. It leaves a thin white line between cells.
const HALF_CELL: f64 = 0.48;
/// The most rows or columns at which the cells are still large enough to show their values.
const MAX_LABELLED_LEVELS: usize = 8;
const PLACES: usize = 2;

const ZERO: f64 = 250.0;
const MOST_POSITIVE: [f64; 3] = [8.0, 64.0, 129.0];
const MOST_NEGATIVE: [f64; 3] = [179.0, 88.0, 6.0];
/// The colour intensity, from 0 to 1, above which a cell's text is white.
const DARK: f64 = 0.55;
/// The minimum of the colour scale's range, which prevents division by zero when all values are zero.
const SMALLEST_SCALE: f64 = 1e-9;

struct Shade {
    fill: RGBColor,
    ink: RGBColor,
}

/// Returns a cell's colours: from white to blue for positive values, and to orange for negative ones. Intensity
/// follows the square root, so that one extreme cell does not wash out the rest.
fn shade(value: f64, scale: f64) -> Shade {
    let depth = (value.abs() / scale).sqrt().min(1.0);
    let full = if value < 0.0 {
        MOST_NEGATIVE
    } else {
        MOST_POSITIVE
    };
    let [red, green, blue] = full.map(|full| (ZERO + depth * (full - ZERO)) as u8);

    Shade {
        fill: RGBColor(red, green, blue),
        ink: if depth > DARK {
            LIGHT_ON_FILL
        } else {
            DARK_ON_FILL
        },
    }
}

/// Draws `rows` as an SVG heat map. `all` holds every solver's cells, so that all maps share axes and colours.
pub(super) fn heat_map(
    title: &str,
    rows: &[&Row],
    all: &[&Row],
    marks: &mut Marks,
) -> Result<String> {
    let rdds = levels(all, |row| row.rdd);
    let tfs = levels(all, |row| row.tf);
    let names = |levels: &[f64]| levels.iter().map(f64::to_string).collect::<Vec<_>>();
    let place = |levels: &[f64], level: f64| levels.partition_point(|&lower| lower < level) as f64;
    let sizes = all.iter().filter_map(|row| row.stability).map(f64::abs);
    let scale = sizes.fold(SMALLEST_SCALE, f64::max);

    canvas(title, SIZE, |area| {
        let mut chart = axes(
            area,
            &ChartAxis::named("range of due dates RDD", &names(&rdds)),
            &ChartAxis::named("tardiness factor TF", &names(&tfs)),
            LABELS_WIDTH,
        )?;

        for row in rows {
            let x = place(&rdds, row.rdd);
            let y = place(&tfs, row.tf);
            let shade = shade(row.stability.unwrap_or(0.0), scale);
            let corners = [
                (x - HALF_CELL, y - HALF_CELL),
                (x + HALF_CELL, y + HALF_CELL),
            ];
            chart.draw_series([Rectangle::new(corners, shade.fill.filled())])?;

            let value = TableCell::fixed(row.stability, ERROR_PLACES).text;
            let text = format!(
                "{}, TF {}, RDD {}: S = {value}",
                row.solver, row.tf, row.rdd
            );
            marks.add(in_pixels(&chart, corners), text, Some(row.target()));

            if rdds.len().max(tfs.len()) <= MAX_LABELLED_LEVELS {
                let mark = if row.is_complete() { "" } else { "*" };
                let text = TableCell::fixed(row.stability, PLACES).text + mark;
                chart.draw_series([Text::new(
                    text,
                    (x, y),
                    font(TEXT_SIZE, shade.ink, HPos::Center),
                )])?;
            }
        }
        Ok(())
    })
}
