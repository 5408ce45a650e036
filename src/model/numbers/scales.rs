//! How many decimal places an instance's times and weights are held to.

use anyhow::{Context, Result, ensure};

use super::decimal::Decimal;
use super::units::Scale;
use crate::model::instance::job::NominalJob;

/// Nominal times stay below this, which leaves draws room to be ten times as long.
pub(crate) const MAX_NOMINAL_TICKS: i64 = 10i64.pow(17);
/// Costs stay exact as doubles.
pub(crate) const MAX_WEIGHT_TICKS: i64 = 10i64.pow(15);
/// Draws of whole durations still get this many decimals.
const MIN_TIME_PLACES: u32 = 4;
/// Further places are a spreadsheet's rounding noise.
const MAX_INPUT_PLACES: u32 = 9;
/// Draws share the time scale, so it gives the shortest job five digits.
const SHORTEST_JOB_TICKS: i128 = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Scales {
    pub time: Scale,
    pub weight: Scale,
}

impl Scales {
    /// The coarsest scales that hold the jobs exactly, or else the finest that cannot overflow.
    /// `spare_weight` ticks are left for weights that round up.
    pub(crate) fn fitting(
        jobs: &[NominalJob],
        releases: &[Decimal],
        spare_weight: usize,
    ) -> Result<Self> {
        Ok(Self {
            time: time_scale(jobs, releases)?,
            weight: weight_scale(jobs, spare_weight)?,
        })
    }
}

fn time_scale(jobs: &[NominalJob], releases: &[Decimal]) -> Result<Scale> {
    let durations = || jobs.iter().map(|job| job.p);
    let dates = || {
        jobs.iter()
            .map(|job| job.d.abs())
            .chain(releases.iter().copied())
    };
    let shortest = durations().min().context("there are no jobs")?;
    let horizon = dates().fold(total(durations()), Decimal::max);

    let for_input = places_in_use(durations().chain(dates()));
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

fn weight_scale(jobs: &[NominalJob], spare: usize) -> Result<Scale> {
    let weights = || jobs.iter().map(|job| job.w);
    let total = total(weights());

    let places = (0..=places_in_use(weights()))
        .rfind(|&places| total.ceil(places) + spare as i128 <= MAX_WEIGHT_TICKS.into())
        .context("the weights add up to more than the limit of 10^15; use a larger unit")?;
    Ok(Scale { places })
}

fn total(values: impl Iterator<Item = Decimal>) -> Decimal {
    values.fold(Decimal::ZERO, Decimal::saturating_add)
}

fn places_in_use(values: impl Iterator<Item = Decimal>) -> u32 {
    let most = values.map(Decimal::places).max();
    most.unwrap_or(0).min(MAX_INPUT_PLACES)
}
