//! The plot of the primal gap (Berthold, 2013) against time, on logarithmic axes.

use anyhow::Result;
use serde::Deserialize;

use super::chart::ChartAxis;
use super::marks::Marks;
use super::plots::{self, CurveStep};

/// The smallest gap on the logarithmic axis. Smaller gaps are drawn at this value.
const MIN_GAP: f64 = 1e-4;
/// The padding at the ends of the axes, in powers of ten.
const PADDING: f64 = 0.15;

#[derive(Deserialize)]
pub(super) struct Row {
    pub solver: String,
    pub seconds: f64,
    pub gap: f64,
}

fn time(exponent: i32) -> String {
    match exponent {
        ..-3 => format!("{} µs", 10f64.powi(exponent + 6)),
        -3..0 => format!("{} ms", 10f64.powi(exponent + 3)),
        0.. => format!("{} s", 10f64.powi(exponent)),
    }
}

fn percentage(exponent: i32) -> String {
    let places = (-exponent - 2).max(0) as usize;
    format!("{:.places$}%", 10f64.powi(exponent + 2))
}

pub(super) fn primal_gap(
    title: &str,
    rows: &[Row],
    solvers: &[String],
    marks: &mut Marks,
) -> Result<String> {
    let time_of = |row: &Row| row.seconds.log10();
    let gap_of = |row: &Row| row.gap.max(MIN_GAP).log10();
    let steps: Vec<CurveStep<'_>> = rows
        .iter()
        .map(|row| CurveStep::new(&row.solver, time_of(row), gap_of(row)))
        .collect();

    let first = rows.iter().map(time_of).fold(f64::MAX, f64::min);
    let last = rows.iter().map(time_of).fold(first, f64::max);
    let least = rows.iter().map(gap_of).fold(-1.0, f64::min);
    let times = (first - PADDING).floor()..(last + PADDING).ceil();

    let x = ChartAxis::logarithmic("time since the run began", times, time);
    let y = ChartAxis::logarithmic(
        "mean gap to the best found cost",
        least.floor() - PADDING..PADDING,
        percentage,
    );
    plots::steps(title, &steps, solvers, [&x, &y], Some(0.0), marks)
}
