//! How many decimal places an instance's times and weights are held to.

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::decimal::Decimal;
use super::units::Scale;

/// Nominal times stay below this, which leaves draws room to be ten times as long.
pub const MAX_NOMINAL_TICKS: i64 = 10i64.pow(17);
/// Costs stay exact as doubles.
pub const MAX_WEIGHT_TICKS: i64 = 10i64.pow(15);
/// Draws of whole durations still get this many decimals.
const MIN_TIME_PLACES: u32 = 4;
/// Further places are a spreadsheet's rounding noise.
const MAX_INPUT_PLACES: u32 = 9;
/// Draws share the time scale, so it gives the shortest job five digits.
const SHORTEST_JOB_TICKS: i128 = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Scales {
    pub time: Scale,
    pub weight: Scale,
}

/// What an instance's scales depend on, gathered from its numbers.
#[derive(Default)]
pub struct Extent {
    /// The least positive duration.
    shortest: Option<Decimal>,
    total_work: Decimal,
    largest_time: Decimal,
    total_weight: Decimal,
    /// The most decimal places that any time has, and that any weight has.
    time_places: u32,
    weight_places: u32,
}

impl Extent {
    pub fn note_time(&mut self, time: Decimal) {
        self.largest_time = self.largest_time.max(time.abs());
        self.time_places = self.time_places.max(time.places());
    }

    pub fn note_duration(&mut self, p: Decimal) {
        self.note_time(p);
        if p > Decimal::ZERO {
            self.shortest = Some(self.shortest.map_or(p, |shortest| shortest.min(p)));
        }
    }

    pub fn add_work(&mut self, work: Decimal) {
        self.total_work = self.total_work.saturating_add(work);
    }

    pub fn add_weight(&mut self, weight: Decimal) {
        self.total_weight = self.total_weight.saturating_add(weight);
        self.weight_places = self.weight_places.max(weight.places());
    }
}

impl Scales {
    /// The coarsest scales that hold the numbers exactly, or else the finest that cannot overflow.
    /// `spare_weight` ticks are left for weights that round up.
    pub fn fitting(extent: &Extent, spare_weight: usize) -> Result<Self> {
        Ok(Self {
            time: time_scale(extent)?,
            weight: weight_scale(extent, spare_weight)?,
        })
    }
}

fn time_scale(extent: &Extent) -> Result<Scale> {
    let shortest = extent.shortest.context("there are no jobs")?;
    let horizon = extent.largest_time.max(extent.total_work);

    let for_input = extent.time_places.min(MAX_INPUT_PLACES);
    let for_draws = (MIN_TIME_PLACES..)
        .find(|&places| shortest.floor(places) >= SHORTEST_JOB_TICKS)
        .unwrap_or(MIN_TIME_PLACES);
    let places = (MIN_TIME_PLACES..=for_input.max(for_draws))
        .rfind(|&places| horizon.ceil(places) <= MAX_NOMINAL_TICKS.into())
        .context("the durations add up to more than the limit of 10^13; use a larger unit")?;

    ensure!(
        shortest.floor(places) > 0,
        "the times span more than 17 digits; remove the job of duration {shortest}"
    );
    Ok(Scale { places })
}

fn weight_scale(extent: &Extent, spare: usize) -> Result<Scale> {
    let total = extent.total_weight;
    let places = (0..=extent.weight_places.min(MAX_INPUT_PLACES))
        .rfind(|&places| total.ceil(places) + spare as i128 <= MAX_WEIGHT_TICKS.into())
        .context("the weights add up to more than the limit of 10^15; use a larger unit")?;
    Ok(Scale { places })
}
