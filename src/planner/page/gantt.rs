//! A Gantt chart of due dates and risk, with a row for each job. Lengths are in pixels.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::bands::{self, HALF_SWATCH, LEGEND_HEIGHT, LEGEND_MIDDLE, colour};
use crate::planner::output::PlannedStep;
use crate::report::page::chart::{
    Area, CHARACTER_WIDTH, Chart, ChartAxis, GREY, INK, TEXT_SIZE, VISIBLE_STEPS, axes, canvas,
    font, label,
};

const WIDTH: u32 = 1000;
const ROW_HEIGHT: u32 = 22;
/// The title, the legend and the time axis take this height together.
const FRAME_HEIGHT: u32 = 124;
const NAME_CHARACTERS: usize = 32;
const NAMES_MARGIN: u32 = 24;
const NAME_OFFSET: i32 = -12;
const RISKS_WIDTH: u32 = 56;
const RISK_OFFSET: i32 = 66;

/// Rows are 1 apart.
const HALF_BAR: f64 = 0.36;
const DUE_MARKER: u32 = 5;
const LINE_OPACITY: f64 = 0.6;
/// The axis follows due dates up to this multiple of the total time, and ends just after.
const FARTHEST_DUE: f64 = 1.25;
const END_STRETCH: f64 = 1.01;

fn draw_legend(legend: &Area<'_>, planned_steps: &[PlannedStep]) -> Result<()> {
    const EDGE: i32 = 4;

    let x = bands::draw_bands(legend, planned_steps)?;
    let marker = (x + HALF_SWATCH, LEGEND_MIDDLE + 1);
    legend.draw(&TriangleMarker::new(marker, DUE_MARKER + 1, INK.filled()))?;

    let text = |text: &str, anchor: HPos, x: i32| {
        legend.draw_text(text, &font(TEXT_SIZE, INK, anchor), (x, LEGEND_MIDDLE))
    };
    text("due date", HPos::Left, x + bands::NAME_OFFSET)?;
    Ok(text("chance late", HPos::Right, WIDTH as i32 - EDGE)?)
}

fn draw_job(chart: &mut Chart<'_, '_>, planned: &PlannedStep, y: f64, end: f64) -> Result<()> {
    let due = planned.job.d.to_f64().clamp(0.0, end);
    let start = planned.start.to_f64();
    // A job too short for a pixel still gets a sliver.
    let finish = planned.finish.to_f64().max(start + end / VISIBLE_STEPS);

    let bar = [(start, y - HALF_BAR), (finish, y + HALF_BAR)];
    let line = PathElement::new([(finish, y), (due, y)], GREY.mix(LINE_OPACITY));
    let marker = TriangleMarker::new((due, y), DUE_MARKER, INK.filled());
    chart.draw_series([line])?;
    chart.draw_series([Rectangle::new(bar, colour(planned).filled())])?;
    chart.draw_series([marker])?;

    let text = |text: String, x: f64, offset: i32| {
        EmptyElement::at((x, y)) + Text::new(text, (offset, 0), font(TEXT_SIZE, INK, HPos::Right))
    };
    chart.draw_series([
        text(label(&planned.name, NAME_CHARACTERS), 0.0, NAME_OFFSET),
        text(planned.risk(), end, RISK_OFFSET),
    ])?;
    Ok(())
}

pub(super) fn gantt(title: &str, planned_steps: &[PlannedStep]) -> Result<String> {
    let total = planned_steps
        .last()
        .map_or(1.0, |planned| planned.finish.to_f64());
    let due_dates = planned_steps
        .iter()
        .map(|planned| planned.job.d.to_f64().min(FARTHEST_DUE * total));
    let end = due_dates.fold(total, f64::max) * END_STRETCH;

    let names = planned_steps
        .iter()
        .map(|planned| label(&planned.name, NAME_CHARACTERS).chars().count());
    let names_width = NAMES_MARGIN + CHARACTER_WIDTH * names.max().unwrap_or(0) as u32;
    let height = FRAME_HEIGHT + ROW_HEIGHT * planned_steps.len() as u32;

    canvas(title, (WIDTH, height), |area| {
        let (legend, rest) = area.split_vertically(LEGEND_HEIGHT);
        draw_legend(&legend, planned_steps)?;

        let plot = rest.margin(0, 0, 0, RISKS_WIDTH);
        let x = ChartAxis::numeric("time from the start", 0.0..end);
        let y = ChartAxis {
            title: "",
            range: 0.5 - planned_steps.len() as f64..0.5,
            names: &[String::new()],
            power: None,
        };
        let mut chart = axes(&plot, &x, &y, names_width)?;
        for (row, planned) in planned_steps.iter().enumerate() {
            draw_job(&mut chart, planned, -(row as f64), end)?;
        }
        Ok(())
    })
}
