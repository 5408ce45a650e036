//! A dynamic programme over the sets of jobs that are still to be placed, from the end backwards.
//!
//! A set's last job ends at the set's total duration, whatever precedes it, so times may have any
//! precision. The capacity's prices bound what the rest will cost.

use std::collections::hash_map::{Entry, HashMap};

use foldhash::fast::FixedState;

use super::capacity::CapacityBound;
use super::state::ProofState;
use crate::model::Halt;
use crate::simd::set_bits;
use crate::solvers::tardiness::curves::Curves;

pub(super) const MAX_JOBS: usize = u64::BITS as usize;
/// The maximum number of states. Each takes 48 bytes, and as much again in the hash table.
const MAX_STATES: usize = 3_000_000;
const WORK_PER_JOB: u64 = 30;

/// A state of the programme: the set of jobs `left` to place, with the best cost of those already placed.
#[derive(Clone, Copy)]
struct SubsetState {
    left: u64,
    /// The total duration of the unplaced jobs, in time steps.
    end: i64,
    cost: f64,
    /// The sum of the unplaced jobs' payments in the capacity bound.
    payments: f64,
    /// The job that was placed last and the index of the previous state, or `None` for the initial state.
    from: Option<(u32, u32)>,
}

/// Searches all subsets, possibly improving the incumbent. Returns whether it proved the incumbent optimal.
pub(super) fn prove(
    proof: &mut ProofState<'_, '_>,
    capacity: &CapacityBound,
) -> Result<bool, Halt> {
    let curves = proof.curves;
    let limit = proof.target() + capacity.margin;
    let mut states = vec![SubsetState {
        left: u64::MAX >> (MAX_JOBS - curves.n()),
        end: curves.horizon,
        cost: 0.0,
        payments: capacity.payments.iter().sum(),
        from: None,
    }];

    let mut known: HashMap<u64, usize, FixedState> = HashMap::default();
    let mut next = 0;
    while let Some(&state) = states.get(next) {
        let work = WORK_PER_JOB * curves.work_per_cost() * u64::from(state.left.count_ones());
        if states.len() > MAX_STATES || !proof.spend(work)? {
            return Ok(false);
        }

        for job in set_bits(candidates(curves, state)) {
            let end = state.end - curves.jobs[job].steps;
            let longer = SubsetState {
                left: state.left ^ 1 << job,
                end,
                cost: state.cost + curves.cost(job, state.end),
                payments: state.payments - capacity.payments[job],
                from: Some((job as u32, next as u32)),
            };
            let rest = longer.payments - capacity.prices.at(end as f64 * curves.step);
            if longer.cost + rest.max(0.0) > limit {
                continue;
            }

            match known.entry(longer.left) {
                Entry::Vacant(entry) => {
                    entry.insert(states.len());
                    states.push(longer);
                }
                Entry::Occupied(entry) if longer.cost < states[*entry.get()].cost => {
                    states[*entry.get()] = longer;
                }
                Entry::Occupied(_) => {}
            }
        }
        next += 1;
    }

    if let Some(&complete) = known.get(&0) {
        let steps = std::iter::successors(states[complete].from, |&(_, before)| {
            states[before as usize].from
        });
        proof.offer(&steps.map(|(job, _)| job as usize).collect::<Vec<_>>());
    }
    Ok(true)
}

/// Returns a bit set of the unplaced jobs that dominance rules allow to come last among them.
fn candidates(curves: &Curves, state: SubsetState) -> u64 {
    // A job that costs nothing there loses nothing by it, and delays no other.
    if let Some(free) = set_bits(state.left).find(|&job| curves.cost(job, state.end) == 0.0) {
        return 1 << free;
    }
    let Some((after, _)) = state.from else {
        return state.left;
    };

    let after = after as usize;
    let end = state.end + curves.jobs[after].steps;
    let is_in_order = |&job: &usize| {
        let kept = curves.cost(job, state.end) + curves.cost(after, end);
        kept <= curves.cost(after, end - curves.jobs[job].steps) + curves.cost(job, end)
    };
    set_bits(state.left)
        .filter(is_in_order)
        .map(|job| 1 << job)
        .sum()
}
