//! The regions of a plot that show a tooltip, and may link to details, in the dashboard.

use super::chart::Chart;
use crate::report::drill::DrillTarget;

/// The distance in pixels within which the pointer activates a point's tooltip.
pub(super) const HOVER_RADIUS: i32 = 7;

/// A rectangle of a plot, in pixels, with its tooltip and its link.
pub(crate) struct PlotMark {
    pub left: i32,
    pub top: i32,
    pub width: i32,
    pub height: i32,
    pub text: String,
    pub target: Option<DrillTarget>,
}

#[derive(Default)]
pub(crate) struct Marks(pub Vec<PlotMark>);

impl Marks {
    pub(super) fn add_pixels(
        &mut self,
        [one, other]: [(i32, i32); 2],
        text: String,
        target: Option<DrillTarget>,
    ) {
        self.0.push(PlotMark {
            left: one.0.min(other.0),
            top: one.1.min(other.1),
            width: (one.0 - other.0).abs().max(1),
            height: (one.1 - other.1).abs().max(1),
            text,
            target,
        });
    }

    pub(super) fn add_point(
        &mut self,
        chart: &Chart<'_, '_>,
        at: (f64, f64),
        text: String,
        target: Option<DrillTarget>,
    ) {
        let (x, y) = chart.backend_coord(&at);
        self.add_pixels(
            [
                (x - HOVER_RADIUS, y - HOVER_RADIUS),
                (x + HOVER_RADIUS, y + HOVER_RADIUS),
            ],
            text,
            target,
        );
    }

    pub(super) fn add_box(
        &mut self,
        chart: &Chart<'_, '_>,
        corners: [(f64, f64); 2],
        text: String,
        target: Option<DrillTarget>,
    ) {
        self.add_pixels(corners.map(|it| chart.backend_coord(&it)), text, target);
    }
}
