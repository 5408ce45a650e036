//! Chooses how many decimal places an instance keeps for its times and weights.

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::decimal::Decimal;
use super::units::Scale;

/// The upper limit on a nominal time in ticks, which leaves room for draws to be ten times as long.
pub const MAX_NOMINAL_TICKS: i64 = 10i64.pow(17);
/// The upper limit on the total weight in ticks, below which sums of weights are exact in an `f64`.
pub const MAX_WEIGHT_TICKS: i64 = 10i64.pow(15);
/// The minimum number of decimal places for times, so that draws of integer durations keep some precision.
const MIN_TIME_PLACES: u32 = 4;
/// The maximum number of decimal places kept from the input. Further places are a spreadsheet's rounding error.
const MAX_INPUT_PLACES: u32 = 9;
/// The minimum length of the shortest job in ticks, so that its random draws have five digits.
const SHORTEST_JOB_TICKS: i128 = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Scales {
    pub time: Scale,
    pub weight: Scale,
}

/// The magnitudes and precision of an instance's numbers, from which its scales are chosen.
#[derive(Default)]
pub struct Extent {
    /// The shortest positive duration.
    shortest: Option<Decimal>,
    total_work: Decimal,
    largest_time: Decimal,
    total_weight: Decimal,
    /// The largest number of decimal places in any time. `weight_places` is the same for weights.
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
    /// Returns the coarsest scales that represent the numbers exactly, or else the finest that cannot overflow.
    /// `spare_weight` ticks are reserved for weights that round up.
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
