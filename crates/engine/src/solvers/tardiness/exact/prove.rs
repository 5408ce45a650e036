//! Which stages an instance gets, and the bound that comes of them.

use super::incumbent::Incumbent;
use super::{capacity, grid, sublimation, subsets};
use crate::model::{Halt, Stop};
use crate::solvers::sequence::record::Record;
use crate::solvers::tardiness::curves::Curves;
use crate::solvers::tardiness::dynasearch::Dynasearch;

/// This is the budget at effort 1, in units of about a nanosecond. The hardest of OR-Library's
/// instances needs a tenth.
const WORK: f64 = 2e10;
/// Up to this many jobs, the sets of them are fewer than a grid's cells.
const MOST_JOBS_FOR_SUBSETS: usize = 18;
/// Setting a grid up takes this much for each cell, and may take this share of the work.
const WORK_PER_CELL: u64 = 6;
const MOST_SETUP_SHARE: u64 = 20;
/// Doubles hold whole costs exactly below this.
const EXACT_COSTS: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
/// Above it, the share of a cost that its rounding and a record's least gain may hide.
const ROUNDING: f64 = 1e-11;

/// Improves the record until it is proved best or the work runs out, and returns a cost that no
/// sequence is below.
pub(in crate::solvers::tardiness) fn prove<'a>(
    curves: &'a Curves,
    record: &mut Record,
    search: &mut Dynasearch<'a>,
    effort: f64,
    stop: &'a Stop,
) -> Result<f64, Halt> {
    let mut incumbent = Incumbent {
        curves,
        record,
        search,
        stop,
        work_left: (WORK * effort) as u64,
    };
    let bound = stages(&mut incumbent)?.min(incumbent.cost());

    let largest = incumbent.cost().max(curves.horizon as f64 * curves.step);
    Ok(if curves.is_nominal() && largest < EXACT_COSTS {
        bound.ceil().max(0.0)
    } else {
        (bound * (1.0 - ROUNDING)).max(0.0)
    })
}

fn stages(incumbent: &mut Incumbent<'_, '_>) -> Result<f64, Halt> {
    let curves = incumbent.curves;
    let n = curves.n();
    if incumbent.target() < 0.0 {
        return Ok(0.0);
    }

    let setup =
        (WORK_PER_CELL * curves.work_per_cost() * n as u64).saturating_mul(curves.horizon as u64);
    let has_grid = n > MOST_JOBS_FOR_SUBSETS
        && n <= grid::MAX_JOBS
        && curves.horizon <= grid::MAX_HORIZON
        && setup <= incumbent.work_left / MOST_SETUP_SHARE;

    let capacity = capacity::tune(incumbent, !has_grid)?;
    if capacity.bound > incumbent.target() {
        return Ok(capacity.bound);
    }

    // What the stages leave out costs more than this.
    let target = incumbent.target();
    let left_out = if curves.is_nominal() {
        target + 1.0
    } else {
        target
    };
    let mut bound = capacity.bound;
    if has_grid && let Some(outcome) = sublimation::bound(incumbent, &capacity)? {
        bound = bound.max(outcome.bound.min(left_out));
        if outcome.is_proved {
            return Ok(bound);
        }
    }

    if n <= subsets::MAX_JOBS && subsets::prove(incumbent, &capacity)? {
        let gain = if curves.is_nominal() {
            0.0
        } else {
            incumbent.least_gain()
        };
        bound = incumbent.cost() - gain;
    }
    Ok(bound)
}
