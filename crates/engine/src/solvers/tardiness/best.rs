//! The reference `best` for tardiness: a short iterated dynasearch, whose seed depends only on the durations.

use fearless_simd::Level;
use rand::SeedableRng;

use super::curves::Curves;
use super::dynasearch::{Budget, Dynasearch};
use crate::model::{Halt, Random, Sequence, SingleMachine, Stop};
use crate::solvers::rules::{AtcSettings, sorting};
use crate::solvers::sequence::incumbent::Incumbent;

/// The number of perturbations. On average it comes within 0.1% of a search that is a hundred times longer.
const KICKS: f64 = 40.0;
/// The work budget for each job: about 20 ms in all at 100 jobs. Only instances of several hundred use it up.
const WORK_PER_JOB: f64 = 2e5;
/// The multiplier that hashes the durations into a seed: an odd number with well-mixed bits.
const SEED_MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;

/// Returns the best sequence that the search finds. `length` scales its budget, and is 1 by default in a study.
pub fn solve(
    instance: &SingleMachine,
    length: f64,
    level: Level,
    stop: &Stop,
) -> Result<Sequence, Halt> {
    let curves = Curves::nominal(instance);
    let seed = curves.jobs.iter().fold(0u64, |seed, job| {
        (seed ^ job.steps as u64).wrapping_mul(SEED_MULTIPLIER)
    });
    let budget = Budget {
        kicks: (KICKS * length) as usize,
        work: (WORK_PER_JOB * length * instance.n() as f64) as u64,
    };

    let mut incumbent = first_incumbent(instance, &curves, stop)?;
    let start = incumbent.order().to_vec();
    Dynasearch::new(&curves, Random::seed_from_u64(seed), level, stop).run(
        &start,
        budget,
        &mut incumbent,
    )?;
    Ok(incumbent.into_solution(None).sequence)
}

/// Returns the better of the due-date order and the apparent tardiness cost order, as a starting incumbent.
pub(super) fn first_incumbent(
    instance: &SingleMachine,
    curves: &Curves,
    stop: &Stop,
) -> Result<Incumbent, Halt> {
    let by_due_date = instance.by_due_date();
    let mut incumbent = Incumbent::new(by_due_date.order(), curves.total(by_due_date.order()));

    let by_urgency = sorting::atc(instance, AtcSettings::default(), stop)?;
    incumbent.offer(by_urgency.order(), curves.total(by_urgency.order()));
    Ok(incumbent)
}
