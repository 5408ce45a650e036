//! One solver's S over the TF × RDD cells.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::chart::{Axis, INK, axes, canvas, font};
use crate::report::records::Record;
use crate::report::table::Cell;

/// From white to dark blue above zero, and to orange below. The square root keeps one bad cell from washing out the rest.
fn colour(value: f64, largest: f64) -> (RGBColor, RGBColor) {
    let depth = (value.abs() / largest).sqrt().min(1.0);
    let (red, green, blue) = if value < 0.0 {
        (179.0, 88.0, 6.0)
    } else {
        (8.0, 64.0, 129.0)
    };
    let blend = |full: f64| (250.0 + depth * (full - 250.0)) as u8;
    (
        RGBColor(blend(red), blend(green), blend(blue)),
        if depth > 0.55 { WHITE } else { INK },
    )
}

/// `all` has every solver's cells, so that the maps share their axes and their colour scale.
pub(super) fn heat_map(title: &str, records: &[Record<'_>], all: &[Record<'_>]) -> Result<String> {
    let levels = |column: &str| {
        let mut levels: Vec<f64> = all.iter().filter_map(|it| it.real(column)).collect();
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        levels.iter().map(f64::to_string).collect::<Vec<_>>()
    };
    let (rdds, tfs) = (levels("rdd"), levels("tf"));
    let largest = all
        .iter()
        .filter_map(|it| it.real("stability"))
        .fold(1e-9, |most: f64, value| most.max(value.abs()));
    canvas(title, (335, 310), |area| {
        let mut chart = axes(
            area,
            &Axis::named("range of due dates RDD", &rdds),
            &Axis::named("tardiness factor TF", &tfs),
            52,
        )?;
        for record in records {
            let place = |levels: &[String], column: &str| {
                levels
                    .iter()
                    .position(|it| record.is(column, it))
                    .unwrap_or(0) as f64
            };
            let (x, y, value) = (
                place(&rdds, "rdd"),
                place(&tfs, "tf"),
                record.real("stability"),
            );
            let (fill, ink) = colour(value.unwrap_or(0.0), largest);
            chart.draw_series([Rectangle::new(
                [(x - 0.48, y - 0.48), (x + 0.48, y + 0.48)],
                fill.filled(),
            )])?;
            let text = Cell::fixed(value, 2).text + if record.is_complete() { "" } else { "*" };
            chart.draw_series(
                (rdds.len().max(tfs.len()) <= 8)
                    .then(|| Text::new(text, (x, y), font(15, ink, HPos::Center))),
            )?;
        }
        Ok(())
    })
}
