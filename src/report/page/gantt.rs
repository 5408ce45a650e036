//! The page of one schedule, with a Gantt chart of due dates and risk.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::chart::{Axis, COLOURS, INK, axes, canvas, font, label};
use super::{Figure, Page, Section};
use crate::host::printable;
use crate::report::schedule::{Slot, slots, tables};
use crate::schedule::Schedule;

const ROW_HEIGHT: u32 = 22;
const BANDS: [(&str, RGBColor); 4] = [
    ("under 5% late", COLOURS[0]),
    ("5% to 25%", COLOURS[4]),
    ("over 25%", COLOURS[1]),
    ("given up", COLOURS[7]),
];

fn band(slot: &Slot) -> RGBColor {
    BANDS[if slot.is_given_up() {
        3
    } else {
        usize::from(slot.late >= 0.05) + usize::from(slot.late > 0.25)
    }]
    .1
}

fn gantt(title: &str, slots: &[Slot]) -> Result<String> {
    let total = slots.last().map_or(1.0, |slot| slot.finish.to_f64());
    let end = slots
        .iter()
        .map(|slot| slot.job.d.to_f64().min(1.25 * total))
        .fold(total, f64::max)
        * 1.01;
    let left = 24
        + 7 * slots
            .iter()
            .map(|slot| label(&slot.name, 32).chars().count())
            .max()
            .unwrap_or(0) as u32;
    canvas(
        title,
        (1000, 124 + ROW_HEIGHT * slots.len() as u32),
        |area| {
            let (legend, rest) = area.split_vertically(30);
            for ((name, colour), x) in BANDS.into_iter().zip((8..).step_by(130)) {
                legend.draw(&Rectangle::new([(x, 6), (x + 14, 20)], colour.filled()))?;
                legend.draw_text(name, &font(15, INK, HPos::Left), (x + 20, 13))?;
            }
            legend.draw(&TriangleMarker::new((535, 14), 6, INK.filled()))?;
            legend.draw_text("due date", &font(15, INK, HPos::Left), (548, 13))?;
            legend.draw_text("chance late", &font(15, INK, HPos::Right), (996, 13))?;
            let (plot, blank) = (rest.margin(0, 0, 0, 56), [String::new()]);
            let y = Axis {
                title: "",
                range: 0.5 - slots.len() as f64..0.5,
                names: &blank,
            };
            let mut chart = axes(
                &plot,
                &Axis::numeric("time from the start", 0.0..end),
                &y,
                left,
            )?;
            for (row, slot) in slots.iter().enumerate() {
                let (y, due) = (-(row as f64), slot.job.d.to_f64().clamp(0.0, end));
                // A job too short for a pixel still gets a sliver.
                let (start, finish) = (
                    slot.start.to_f64(),
                    slot.finish.to_f64().max(slot.start.to_f64() + end / 600.0),
                );
                chart.draw_series([PathElement::new(
                    [(finish, y), (due, y)],
                    COLOURS[7].mix(0.6),
                )])?;
                chart.draw_series([Rectangle::new(
                    [(start, y - 0.36), (finish, y + 0.36)],
                    band(slot).filled(),
                )])?;
                chart.draw_series([TriangleMarker::new((due, y), 5, INK.filled())])?;
                let text = |text: String, x: f64, offset: i32| {
                    EmptyElement::at((x, y))
                        + Text::new(text, (offset, 0), font(15, INK, HPos::Right))
                };
                chart.draw_series([
                    text(label(&slot.name, 32), 0.0, -12),
                    text(slot.risk(), end, 66),
                ])?;
            }
            Ok(())
        },
    )
}

pub(crate) fn schedule_page(schedule: &Schedule) -> Result<Page> {
    let (slots, title) = (slots(schedule), "Planned times, due dates and risk");
    let caption =
        "Bars are at nominal durations. A due date outside the chart is drawn at its edge.".into();
    let figure = Figure {
        name: "gantt".into(),
        svg: gantt(title, &slots)?,
        title: title.into(),
        caption,
    };
    let [mut order, costs] = tables(schedule, &slots);
    order
        .rows
        .iter_mut()
        .flatten()
        .for_each(|cell| cell.text = printable(&cell.text));
    let sections = vec![
        Section {
            heading: "Schedule",
            points: vec![schedule.assumption.clone()],
            figures: vec![figure],
            ..Section::default()
        },
        Section {
            heading: "Figures",
            tables: vec![costs, order],
            ..Section::default()
        },
    ];
    Ok(Page {
        title: format!("Schedule: {}", printable(&schedule.named.name)),
        warnings: Vec::new(),
        sections,
    })
}
