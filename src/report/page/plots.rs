//! The plots that compare solvers. A solver keeps its colour in all of them.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::chart::{Axis, COLOURS, font, marker, with_legend};
use crate::report::records::{Record, grouped, having};

/// Each solver that has records: its place among `solvers`, its name and the records.
fn series<'a, 'r>(
    records: &[Record<'r>],
    solvers: &'a [String],
) -> (Vec<(usize, &'a str)>, Vec<Vec<Record<'r>>>) {
    let all = solvers
        .iter()
        .enumerate()
        .map(|(index, name)| ((index, name.as_str()), having(records, "solver", name)));
    all.filter(|(_, records)| !records.is_empty()).unzip()
}

pub(super) fn stability_by_size(
    title: &str,
    records: &[Record<'_>],
    solvers: &[String],
) -> Result<String> {
    let sizes: Vec<String> = grouped(records, "n").into_iter().map(|(n, _)| n).collect();
    let values = || {
        records
            .iter()
            .flat_map(|it| {
                ["stability", "ci_low", "ci_high", "published"].map(|column| it.real(column))
            })
            .flatten()
    };
    let (low, high) = (values().fold(0.0, f64::min), values().fold(0.01, f64::max));
    let y = Axis::numeric(
        "stability S (mean relative error)",
        low - 0.04 * (high - low)..high + 0.06 * (high - low),
    );
    let (names, groups) = series(records, solvers);
    with_legend(
        title,
        &names,
        (Axis::named("number of jobs n", &sizes), y),
        |chart| {
            let spacing = (0.7 / names.len() as f64).min(0.2);
            for (place, (&(index, _), group)) in names.iter().zip(&groups).enumerate() {
                for (size, record) in group.iter().enumerate() {
                    let (x, style) = (
                        size as f64 + spacing * (place as f64 - (names.len() - 1) as f64 / 2.0),
                        marker(index),
                    );
                    let interval = record.real("ci_low").zip(record.real("ci_high"));
                    chart.draw_series(
                        interval.map(|(low, high)| PathElement::new([(x, low), (x, high)], style)),
                    )?;
                    chart.draw_series(
                        record
                            .real("stability")
                            .map(|value| Circle::new((x, value), 4, style)),
                    )?;
                    let note = font(13, COLOURS[index % COLOURS.len()], HPos::Left);
                    let note = |place: usize| {
                        Text::new(
                            if place == 0 && names.len() <= 3 {
                                "published"
                            } else {
                                ""
                            },
                            (17, 0),
                            note.clone(),
                        )
                    };
                    let cross = |value: f64| {
                        EmptyElement::at((x, value)) + Cross::new((9, 0), 3, style) + note(size)
                    };
                    chart.draw_series(record.real("published").map(cross))?;
                }
            }
            Ok(())
        },
    )
}

/// Step functions through the (`x`, `y`) columns, each starting at `initial` if there is one.
pub(super) fn steps(
    title: &str,
    records: &[Record<'_>],
    solvers: &[String],
    [(x, x_axis), (y, y_axis)]: [(&str, Axis<'_>); 2],
    initial: Option<f64>,
) -> Result<String> {
    let (range, (names, groups)) = (x_axis.range.clone(), series(records, solvers));
    with_legend(title, &names, (x_axis, y_axis), |chart| {
        for (&(index, _), group) in names.iter().zip(&groups) {
            let mut points: Vec<(f64, f64)> = initial
                .map(|value| (range.start, value))
                .into_iter()
                .collect();
            for (at, value) in group
                .iter()
                .filter_map(|it| it.real(x).zip(it.real(y)))
                .filter(|point| point.0 <= range.end)
            {
                // Steps closer than a pixel merge, which bounds the size of the drawing.
                match points.last_mut() {
                    Some(last) if at - last.0 < (range.end - range.start) / 600.0 => last.1 = value,
                    Some(&mut (_, before)) => points.extend([(at, before), (at, value)]),
                    None => points.push((at, value)),
                }
            }
            points.extend(points.last().map(|last| (range.end, last.1)));
            match marker(index) {
                style if style.filled => chart
                    .draw_series(LineSeries::new(points, style))
                    .map(drop)?,
                style => chart
                    .draw_series(DashedLineSeries::new(points, 6, 4, style))
                    .map(drop)?,
            }
        }
        Ok(())
    })
}
