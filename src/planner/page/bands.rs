//! The colours of a Gantt chart's bars, by risk. Lengths are in pixels.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use crate::planner::output::{AT_RISK, PlannedStep};
use crate::report::page::chart::{Area, BLUE, GREY, INK, ORANGE, TEXT_SIZE, VERMILION, font};

/// The chance of being late at which a bar changes colour again.
const IN_DANGER: f64 = 0.25;
const BANDS: [(&str, RGBColor); 4] = [
    ("under 5% late", BLUE),
    ("5% to 25%", ORANGE),
    ("over 25%", VERMILION),
    ("given up", GREY),
];

pub(crate) const LEGEND_HEIGHT: u32 = 30;
pub(super) const LEGEND_MIDDLE: i32 = 13;
pub(super) const LEGEND_SPACING: i32 = 130;
pub(super) const HALF_SWATCH: i32 = 7;
/// The distance from a swatch's left edge to its name.
pub(super) const NAME_OFFSET: i32 = 20;

pub(crate) fn colour(planned: &PlannedStep) -> RGBColor {
    match planned.late {
        _ if planned.is_given_up => GREY,
        late if late > IN_DANGER => VERMILION,
        late if late >= AT_RISK => ORANGE,
        _ => BLUE,
    }
}

/// Returns where a further entry would begin. Jobs with no due dates have no risk to show.
pub(super) fn draw_bands(legend: &Area<'_>, planned_steps: &[PlannedStep]) -> Result<i32> {
    const FIRST: i32 = 8;

    let mut x = FIRST;
    if !planned_steps.iter().any(|planned| planned.has_due_date) {
        return Ok(x);
    }
    let has_given_up = planned_steps.iter().any(|planned| planned.is_given_up);
    for (name, colour) in BANDS {
        if colour != GREY || has_given_up {
            draw_swatch(legend, x, name, colour)?;
            x += LEGEND_SPACING;
        }
    }
    Ok(x)
}

pub(super) fn draw_swatch(legend: &Area<'_>, x: i32, name: &str, colour: RGBColor) -> Result<()> {
    let swatch = [
        (x, LEGEND_MIDDLE - HALF_SWATCH),
        (x + 2 * HALF_SWATCH, LEGEND_MIDDLE + HALF_SWATCH),
    ];
    legend.draw(&Rectangle::new(swatch, colour.filled()))?;

    let left_aligned = font(TEXT_SIZE, INK, HPos::Left);
    Ok(legend.draw_text(name, &left_aligned, (x + NAME_OFFSET, LEGEND_MIDDLE))?)
}
