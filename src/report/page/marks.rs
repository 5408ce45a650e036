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
    /// Adds the rectangle with these opposite corners, in pixels.
    pub(super) fn add(&mut self, [a, b]: Corners, text: String, target: Option<DrillTarget>) {
        self.0.push(PlotMark {
            left: a.0.min(b.0),
            top: a.1.min(b.1),
            width: (a.0 - b.0).abs().max(1),
            height: (a.1 - b.1).abs().max(1),
            text,
            target,
        });
    }
}

/// Two opposite corners of a rectangle, in pixels.
type Corners = [(i32, i32); 2];

/// Returns the square around a point of the chart within which the pointer activates it.
pub(super) fn around(chart: &Chart<'_, '_>, point: (f64, f64)) -> Corners {
    let (x, y) = chart.backend_coord(&point);
    [-HOVER_RADIUS, HOVER_RADIUS].map(|offset| (x + offset, y + offset))
}

/// Converts a rectangle from the chart's coordinates to pixels.
pub(super) fn in_pixels(chart: &Chart<'_, '_>, corners: [(f64, f64); 2]) -> Corners {
    corners.map(|corner| chart.backend_coord(&corner))
}
