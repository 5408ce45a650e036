//! Chooses and runs the stages of the optimality proof for weighted tardiness.

use super::state::ProofState;
use super::{capacity, grid, sublimation, subsets};
use crate::model::{Halt, Stop};
use crate::solvers::sequence::incumbent::Incumbent;
use crate::solvers::tardiness::curves::Curves;
use crate::solvers::tardiness::dynasearch::Dynasearch;

/// The work budget at effort 1, in units of about a nanosecond. The hardest OR-Library instance needs a tenth.
const WORK: f64 = 2e10;
/// The number of jobs up to which dynamic programming over subsets is cheaper than a time grid.
const MAX_JOBS_FOR_SUBSETS: usize = 18;
/// The work counted for each cell when the time grid is built.
const WORK_PER_CELL: u64 = 6;
const MAX_SETUP_SHARE: u64 = 20;
/// The limit below which an `f64` represents integer costs exactly.
const EXACT_COSTS: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
/// The relative margin subtracted from a bound that is not an exact integer, to cover rounding.
const ROUNDING: f64 = 1e-11;

/// Improves the incumbent until it is proved optimal or the budget is spent. Returns a lower bound on the cost.
pub(in crate::solvers::tardiness) fn prove<'a>(
    curves: &'a Curves,
    incumbent: &mut Incumbent,
    search: &mut Dynasearch<'a>,
    effort: f64,
    stop: &'a Stop,
) -> Result<f64, Halt> {
    let mut proof = ProofState {
        curves,
        incumbent,
        search,
        stop,
        work_left: (WORK * effort) as u64,
    };
    let bound = stages(&mut proof)?.min(proof.cost());

    let largest = proof.cost().max(curves.horizon as f64 * curves.step);
    Ok(if curves.is_nominal() && largest < EXACT_COSTS {
        bound.ceil().max(0.0)
    } else {
        (bound * (1.0 - ROUNDING)).max(0.0)
    })
}

fn stages(proof: &mut ProofState<'_, '_>) -> Result<f64, Halt> {
    let curves = proof.curves;
    let n = curves.n();
    if proof.target() < 0.0 {
        return Ok(0.0);
    }

    let setup =
        (WORK_PER_CELL * curves.work_per_cost() * n as u64).saturating_mul(curves.horizon as u64);
    let has_grid = n > MAX_JOBS_FOR_SUBSETS
        && n <= grid::MAX_JOBS
        && curves.horizon <= grid::MAX_HORIZON
        && setup <= proof.work_left / MAX_SETUP_SHARE;

    let capacity = capacity::tune(proof, !has_grid)?;
    if capacity.bound > proof.target() {
        return Ok(capacity.bound);
    }

    // What the stages leave out costs more than this.
    let target = proof.target();
    let left_out = if curves.is_nominal() {
        target + 1.0
    } else {
        target
    };
    let mut bound = capacity.bound;
    if has_grid && let Some(outcome) = sublimation::bound(proof, &capacity)? {
        bound = bound.max(outcome.bound.min(left_out));
        if outcome.is_proved {
            return Ok(bound);
        }
    }

    if n <= subsets::MAX_JOBS && subsets::prove(proof, &capacity)? {
        let gain = if curves.is_nominal() {
            0.0
        } else {
            proof.least_gain()
        };
        bound = proof.cost() - gain;
    }
    Ok(bound)
}
